#include "hisp/formats/mhd/to_ebrim.h"

#include "base/base64.h"
#include "base/error.h"
#include "base/text.h"
#include "base/time.h"
#include "hisp/formats/ebrim/registry_objects.h"
#include "hisp/formats/ebrim/writing.h"
#include "hisp/formats/xds/item.h"
#include "hisp/formats/xds/patients.h"

namespace hisp::mhd {
namespace {

/// Converts a FHIR dateTime to an HL7 v2 DTM, in UTC as XDS requires (ITI TF-3 4.2.3.1.7).
std::string as_dtm(JsonView date_time) {
    auto text = date_time.text();
    if (const auto time = contains(text, "T") ? parse_rfc3339(text) : std::nullopt) {
        text = cut(format_rfc3339(*time), '.').first;
    }
    std::erase_if(text, [](char c) { return !is_digit(c); });
    return text;
}

// Writes a Patient as the PID fields of sourcePatientInfo (ITI TF-3 4.2.3.2.23).
std::vector<std::string> as_pid_fields(JsonView patient) {
    std::vector<std::string> fields;
    for (const auto& identifier : read_patient(patient).terms(xds::Attribute::PatientId)) {
        fields.push_back("PID-3|" + xds::as_cx(identifier));
    }
    for (const auto& name : patient["name"].items()) {
        fields.push_back(fmt::format(
            "PID-5|{}^{}", xds::escape_v2(name[name["family"].exists() ? "family" : "text"].text()),
            xds::escape_v2(name["given"].first().text())));
    }
    if (patient["birthDate"].exists()) {
        fields.push_back("PID-7|" + as_dtm(patient["birthDate"]));
    }
    if (const auto gender = patient["gender"].text(); !gender.empty()) {
        fields.push_back(fmt::format("PID-8|{:c}", std::toupper(gender.front())));
    }
    return fields;
}

ebrim::ObjectDetails particulars_of_document(const xds::Item& item, JsonView resource,
                                             References& references) {
    constexpr std::size_t longest_value = 256;
    const auto attachment = resource["content"].first()["attachment"];
    const auto context = resource["context"];
    const auto described = references.follow(context["sourcePatientInfo"], resource);
    const auto url = attachment["url"].text();
    return {
        attachment["contentType"].text(),
        resource["description"].text(),
        as_dtm(attachment["creation"].exists() ? attachment["creation"] : resource["date"]),
        {{"hash", {to_hex(base64_decode(attachment["hash"].text()).value_or(""))}},
         {"size", {decimal_text(attachment["size"].value())}},
         {"languageCode", {attachment["language"].text()}},
         {"URI", {url.size() <= longest_value ? url : ""}},
         {"serviceStartTime", {as_dtm(context["period"]["start"])}},
         {"serviceStopTime", {as_dtm(context["period"]["end"])}},
         {"sourcePatientId", {described.exists() ? read_patient(described).patient : item.patient}},
         {"sourcePatientInfo",
          as_pid_fields(described.exists() ? described
                                           : references.follow(resource["subject"], resource))}}};
}

}  // namespace

std::string to_ebrim(const xds::Item& item, JsonView resource, References& references) {
    const auto object = ebrim::write_object(
        item, item.kind == xds::Kind::Document
                  ? particulars_of_document(item, resource, references)
                  : ebrim::ObjectDetails{.comments = resource["note"].first()["text"].text(),
                                         .time = as_dtm(resource["date"])});
    if (ebrim::has_overlong_text(object)) {
        throw Error(Reason::InvalidResource,
                    "A {} has a code, an identifier or a person's name over the 256 characters "
                    "that XDS allows.",
                    resource_type_of(item.kind));
    }
    return xml::print(object, xml::Layout::OneLine);
}

}  // namespace hisp::mhd
