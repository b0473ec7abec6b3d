#pragma once

#include <string>
#include <vector>

#include "base/names.h"

/// This file models the metadata of registered documents. Both ebRIM and FHIR are read into it.
namespace hisp::xds {

/// `Other` is for an item in another broker's notification that is of none of these kinds.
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
    /// The patient's identifiers at the source of a document. No filter looks at them.
    SourcePatientId,
    /// The serial of the patient here, or the URL of their record elsewhere.
    PatientReference,
    AuthorReference,
    RecipientReference,
    Status,
    /// These two exist only in filters, and match the start of an Author's given or family name.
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
    /// The code system or assigning authority. A filter without one matches the value in any
    /// scheme.
    std::string scheme;
    std::string display;
};

struct Property {
    Attribute attribute = Attribute::Class;
    Term term;
};

/// The metadata of one document, submission set, folder or patient. A field that was not given is
/// empty.
struct Item {
    Kind kind = Kind::Document;
    /// The registry's id of the entry.
    std::string id;
    std::string unique_id;
    std::string repository;
    std::string community;
    /// The patient id, as `id^^^&OID&ISO`.
    std::string patient;
    /// These four are for display in summaries and pages.
    std::string patient_name;
    std::string birth_date;
    std::string title;
    std::string created;
    std::vector<Property> properties;
    /// The complete metadata in ebRIM, which every publisher's door provides.
    std::string as_published;
    /// The item and its patient as FHIR resources, if it was published in FHIR.
    std::string as_resource;
    std::string patient_resource;
    /// The item's id at this broker, which is unique among items of its kind.
    std::string serial;
    /// The serials of the documents that came with a submission set.
    std::vector<std::string> members;
    /// The item's URL at another broker.
    std::string location;

    std::vector<Term> terms(Attribute attribute) const;
};

}  // namespace hisp::xds
