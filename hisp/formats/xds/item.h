#pragma once

#include <string>
#include <vector>

#include "base/names.h"

/// The metadata of registered documents, in a form that both ebRIM and FHIR are read into.
namespace hisp::xds {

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

}  // namespace hisp::xds
