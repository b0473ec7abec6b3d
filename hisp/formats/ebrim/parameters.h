#pragma once

#include <array>

#include "hisp/formats/xds/item.h"

namespace hisp::ebrim {

/// One attribute of XDS metadata: what a filter calls it, and where ebRIM keeps it.
struct Parameter {
    enum class Place { Code, AuthorSlot, Identifier, Slot };

    xds::Kind kind;
    xds::Attribute attribute;
    std::string_view name;
    Place place;
    /// The UUID of a scheme, or the name of a slot.
    std::string_view key;
    /// Whether a filter may have this parameter several times, each of which has to match.
    bool repeats = false;
};

// The filter parameters of ITI-52 3.52.5.2, with the UUIDs of ITI TF-3 4.2.5.
constexpr auto parameters = [] {
    using enum xds::Kind;
    using enum xds::Attribute;
    using enum Parameter::Place;
    return std::to_array<Parameter>({
        {Document, Class, "$XDSDocumentEntryClassCode", Code,
         "41a5887f-8865-4c09-adf7-e362475b143a"},
        {Document, Type, "$XDSDocumentEntryTypeCode", Code, "f0306f51-975f-434e-a61c-c59651d33983"},
        {Document, PracticeSetting, "$XDSDocumentEntryPracticeSettingCode", Code,
         "cccf5598-8b07-4b77-a05e-ae952c785ead"},
        {Document, FacilityType, "$XDSDocumentEntryHealthcareFacilityTypeCode", Code,
         "f33fb8ac-18af-42cc-ae0e-ed0b0bdb91e1"},
        {Document, Event, "$XDSDocumentEntryEventCodeList", Code,
         "2c6b8cb7-8b2a-4051-b291-b1ae6a575ef4", true},
        {Document, Confidentiality, "$XDSDocumentEntryConfidentialityCode", Code,
         "f4f85eac-e6cb-4883-b524-f2705394840f", true},
        {Document, Format, "$XDSDocumentEntryFormatCode", Code,
         "a09d5840-386c-46f2-b5ad-9c3699a4309d"},
        {Document, Author, "$XDSDocumentEntryAuthorPerson", AuthorSlot,
         "93606bcf-9494-43ec-9b4e-a7748d1a838d"},
        {Document, ReferenceId, "$XDSDocumentEntryReferenceIdList", Slot,
         "urn:ihe:iti:xds:2013:referenceIdList", true},
        {SubmissionSet, SourceId, "$XDSSubmissionSetSourceId", Identifier,
         "554ac39e-e3fe-47fe-b233-965d2a147832"},
        {SubmissionSet, Author, "$XDSSubmissionSetAuthorPerson", AuthorSlot,
         "a7058bb9-b4e4-4307-ba5b-e3f0ab85e12d"},
        {SubmissionSet, IntendedRecipient, "$XDSSubmissionSetIntendedRecipient", Slot,
         "intendedRecipient"},
    });
}();

}  // namespace hisp::ebrim
