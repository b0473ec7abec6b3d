#pragma once

#include "hisp/core/records.h"

/// What is published and what is subscribed to, in the words of no protocol.
namespace hisp::notify {

enum class Kind { Document, SubmissionSet, Folder };
inline const Names<Kind> kind_names{{Kind::Document, "document"},
                                    {Kind::SubmissionSet, "submission_set"},
                                    {Kind::Folder, "folder"}};

enum class Attribute {
    Class,
    Type,
    PracticeSetting,
    FacilityType,
    Event,
    Confidentiality,
    Format,
    Author,
    ReferenceId,
    SourceId,
    IntendedRecipient
};
inline const Names<Attribute> attribute_names{{Attribute::Class, "class"},
                                              {Attribute::Type, "type"},
                                              {Attribute::PracticeSetting, "practice_setting"},
                                              {Attribute::FacilityType, "facility_type"},
                                              {Attribute::Event, "event"},
                                              {Attribute::Confidentiality, "confidentiality"},
                                              {Attribute::Format, "format"},
                                              {Attribute::Author, "author"},
                                              {Attribute::ReferenceId, "reference_id"},
                                              {Attribute::SourceId, "source_id"},
                                              {Attribute::IntendedRecipient, "intended_recipient"}};

/// A code, an identifier or a name.
struct Term {
    std::string value;
    /// Of a code. A filter that leaves it out takes the code of any scheme.
    std::string scheme;
    std::string display;
};

struct Property {
    Attribute attribute = Attribute::Class;
    Term term;
};

/// The metadata of one registered thing. What was not given is empty.
struct Item {
    Kind kind = Kind::Document;
    /// The registry's id of the entry.
    std::string id;
    std::string unique_id;
    std::string repository;
    std::string community;
    /// As `id^^^&OID&ISO`.
    std::string patient;
    /// These four are for people.
    std::string patient_name;
    std::string birth_date;
    std::string title;
    std::string created;
    std::vector<Property> properties;
    /// All of it in the publisher's form, for the door that can read that.
    std::string as_published;
};

struct Criterion {
    Attribute attribute = Attribute::Class;
    std::vector<Term> any_of;
};

struct Filter {
    Kind kind = Kind::Document;
    /// Empty for every patient.
    std::string patient;
    std::vector<Criterion> all_of;
};

enum class Detail { Full, Minimal };
inline const Names<Detail> detail_names{{Detail::Full, "full"}, {Detail::Minimal, "minimal"}};

struct Subscription {
    std::string id;
    Address owner;
    /// When the owner's account was made. Whoever gets the address later inherits nothing.
    Time owner_since;
    /// An https or mailto URL.
    std::string consumer;
    /// What the door has to show the consumer in each notification.
    std::string consumer_data;
    Filter filter;
    /// The filter as it was written, for the audit trail.
    core::Bytes query;
    Detail detail = Detail::Full;
    Time created;
    std::optional<Time> ends;
};

/// What a job of kind Notification carries.
struct Notification {
    /// A UUID that stays the same in every attempt.
    std::string id;
    Subscription subscription;
    std::vector<Item> items;
    /// In place of items: the subscription is over since then.
    std::optional<Time> ended;
};

/// The patients and documents, as the audit trail names them.
void name_in(core::Transfer& transfer, const std::vector<Item>& items);

}  // namespace hisp::notify
