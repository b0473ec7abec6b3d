#pragma once

#include "hisp/core/records/records.h"

/// What is published and what is subscribed to, in the words of no protocol.
namespace hisp::notify {

/// `Other` is what another broker tells of, if it is none of the rest.
enum class Kind { Document, SubmissionSet, Folder, Patient, Other };
inline const Names<Kind> kind_names{{Kind::Document, "document"},
                                    {Kind::SubmissionSet, "submission_set"},
                                    {Kind::Folder, "folder"},
                                    {Kind::Patient, "patient"},
                                    {Kind::Other, "other"}};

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
    IntendedRecipient,
    /// Each identifier that the patient is known by.
    PatientId,
    /// Those at the source of a document. No filter looks at them.
    SourcePatientId,
    /// The serial of the patient here, or the URL of their record elsewhere.
    PatientReference,
    AuthorReference,
    RecipientReference,
    Status,
    /// These two are for filters only, and look at the start of a part of an Author.
    AuthorGiven,
    AuthorFamily,
};
inline const Names<Attribute> attribute_names{
    {Attribute::Class, "class"},
    {Attribute::Type, "type"},
    {Attribute::PracticeSetting, "practice_setting"},
    {Attribute::FacilityType, "facility_type"},
    {Attribute::Event, "event"},
    {Attribute::Confidentiality, "confidentiality"},
    {Attribute::Format, "format"},
    {Attribute::Author, "author"},
    {Attribute::ReferenceId, "reference_id"},
    {Attribute::SourceId, "source_id"},
    {Attribute::IntendedRecipient, "intended_recipient"},
    {Attribute::PatientId, "patient_id"},
    {Attribute::SourcePatientId, "source_patient_id"},
    {Attribute::PatientReference, "patient_reference"},
    {Attribute::AuthorReference, "author_reference"},
    {Attribute::RecipientReference, "recipient_reference"},
    {Attribute::Status, "status"},
    {Attribute::AuthorGiven, "author_given"},
    {Attribute::AuthorFamily, "author_family"}};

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
    /// All of it in ebRIM, which every publisher's door provides.
    std::string as_published;
    /// The same as a FHIR resource, and its patient, if it came so.
    std::string as_resource;
    std::string patient_resource;
    /// Its name at this broker, among those of its kind.
    std::string serial;
    /// The serials of the documents that came with a submission set.
    std::vector<std::string> members;
    /// Its URL at another broker.
    std::string location;

    std::vector<Term> terms(Attribute attribute) const;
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

enum class Detail { Full, Minimal, None };
inline const Names<Detail> detail_names{
    {Detail::Full, "full"}, {Detail::Minimal, "minimal"}, {Detail::None, "none"}};

enum class State { Requested, Active, Error, Off };

inline const Names<State> state_names{{State::Requested, "requested"},
                                      {State::Active, "active"},
                                      {State::Error, "error"},
                                      {State::Off, "off"}};

struct Header {
    std::string name;
    std::string value;
};

/// What a subscription has that is begun by a handshake and numbers its events.
struct Channel {
    std::vector<Header> headers;
    std::optional<Duration> heartbeat;
    std::optional<Duration> timeout;
    /// Events in one notification.
    std::optional<std::uint64_t> max_count;
    /// The id of the token that asked for it, which has to stay in force. Empty for another login.
    std::string token;

    State state = State::Requested;
    std::string error;
    /// The number of the last one.
    std::uint64_t events = 0;
    /// What was queued in an earlier round is not sent.
    std::uint64_t round = 0;
    /// These two go with each change of state.
    std::uint64_t version = 1;
    Time changed;
    Time next_heartbeat;
    /// How long it can be read once it is off.
    Duration keep{};
};

struct Subscription {
    std::string id;
    Address owner;
    /// When the owner's account was made. Whoever gets the address later inherits nothing.
    Time owner_since;
    /// An https or mailto URL, or an http one on this machine.
    std::string consumer;
    /// What else its door has to remember.
    std::string consumer_data;
    Filter filter;
    /// The filter as it was written, for the audit trail.
    core::Bytes query;
    Detail detail = Detail::Full;
    Time created;
    std::optional<Time> ends;
    std::optional<Channel> channel;

    bool is_off() const { return channel && channel->state == State::Off; }
};

enum class Purpose { Event, Handshake, Heartbeat };

inline const Names<Purpose> purpose_names{
    {Purpose::Event, "news"}, {Purpose::Handshake, "handshake"}, {Purpose::Heartbeat, "heartbeat"}};

/// What a job of kind Notification carries.
struct Notification {
    /// A UUID that stays the same in every attempt.
    std::string id;
    /// As it was then. The last item is the last event of its channel.
    Subscription subscription;
    std::vector<Item> items;
    /// In place of items: the subscription is over since then.
    std::optional<Time> ended;
    Purpose purpose = Purpose::Event;
    Time made;
};

/// Something that was published, for as long as it can be read.
struct KeptItem {
    Domain domain;
    Item item;
    Time published;
    /// Empty for a patient whose publisher maintains the record.
    std::optional<Time> until;
};

/// One numbered event of a channel.
struct ChannelEvent {
    std::uint64_t number = 0;
    Time at;
    Kind kind = Kind::Document;
    std::string serial;
};

/// The patients and documents, as the audit trail names them.
void name_in(core::Transfer& transfer, const std::vector<Item>& items);

}  // namespace hisp::notify
