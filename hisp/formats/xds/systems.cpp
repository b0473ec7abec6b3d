#include "hisp/formats/xds/systems.h"

#include <algorithm>
#include <array>

#include "base/text.h"
#include "hisp/formats/xds/patients.h"

namespace hisp::xds {
namespace {

constexpr std::string_view oid_prefix = "urn:oid:";
/// The URI prefix for a scheme that is only a name, with neither an OID nor a URI.
constexpr std::string_view own_prefix = "urn:hisp:scheme:";

struct System {
    std::string_view uri;
    std::string_view oid;
    std::string_view name;
};

constexpr auto known = std::to_array<System>({
    {"http://loinc.org", "2.16.840.1.113883.6.1", "LOINC"},
    {"http://snomed.info/sct", "2.16.840.1.113883.6.96", "SNOMED CT"},
    {"http://www.ama-assn.org/go/cpt", "2.16.840.1.113883.6.12"},
    {"http://hl7.org/fhir/sid/icd-10", "2.16.840.1.113883.6.3"},
    {"http://hl7.org/fhir/sid/icd-10-cm", "2.16.840.1.113883.6.90"},
    {"http://dicom.nema.org/resources/ontology/DCM", "1.2.840.10008.2.16.4", "DCM"},
    {"http://terminology.hl7.org/CodeSystem/v3-Confidentiality", "2.16.840.1.113883.5.25"},
    {"http://terminology.hl7.org/CodeSystem/v3-ActCode", "2.16.840.1.113883.5.4"},
    {"http://terminology.hl7.org/CodeSystem/v3-RoleCode", "2.16.840.1.113883.5.111"},
    {"http://ihe.net/fhir/ihe.formatcode.fhir/CodeSystem/formatcode", "1.3.6.1.4.1.19376.1.2.3"},
    {"http://hl7.org/fhir/sid/us-ssn", us_ssn_scheme},
    {"http://hl7.org/fhir/sid/us-npi", "2.16.840.1.113883.4.6"},
    {"https://fhir.nhs.uk/Id/nhs-number", "2.16.840.1.113883.2.1.4.1"},
});

}  // namespace

std::string without_oid_prefix(std::string_view uri) {
    return std::string(
        uri.substr(starts_with_ignoring_case(uri, oid_prefix) ? oid_prefix.size() : 0));
}

std::string scheme_of(std::string_view system) {
    if (const auto* found = std::ranges::find(known, system, &System::uri); found != known.end()) {
        return std::string(found->oid);
    }
    if (system.starts_with(own_prefix)) {
        return percent_decode(system.substr(own_prefix.size())).value_or(std::string(system));
    }
    return without_oid_prefix(system);
}

std::string system_of(std::string_view scheme) {
    for (const auto& [uri, oid, name] : known) {
        if (scheme == oid || (!name.empty() && scheme == name)) {
            return std::string(uri);
        }
    }
    if (is_oid(scheme)) {
        return std::string(oid_prefix) + std::string(scheme);
    }
    const bool is_uri = contains(scheme, ":") && std::ranges::all_of(scheme, is_visible_ascii);
    return is_uri || scheme.empty() ? std::string(scheme)
                                    : std::string(own_prefix) + percent_encode(scheme);
}

bool is_same_scheme(std::string_view one, std::string_view other) {
    return one == other || scheme_of(system_of(one)) == scheme_of(system_of(other));
}

}  // namespace hisp::xds
