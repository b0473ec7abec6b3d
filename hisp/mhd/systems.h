#pragma once

#include <string>
#include <string_view>
#include <vector>

/// FHIR names a code system or an assigning authority by a URI. XDS calls it a scheme, and names it
/// by an OID where there is one.
namespace hisp::mhd {

std::string scheme_of(std::string_view system);
std::string system_of(std::string_view scheme);

/// All that a publisher of XDS may have written for it.
std::vector<std::string> spellings_of(std::string_view system);

/// `1.2.3` of `urn:oid:1.2.3`. Any other text stays as it is.
std::string without_oid_prefix(std::string_view uri);

constexpr std::string_view uri_system = "urn:ietf:rfc:3986";
constexpr std::string_view list_types = "https://profiles.ihe.net/ITI/MHD/CodeSystem/MHDlistTypes";
constexpr std::string_view source_id_extension =
    "https://profiles.ihe.net/ITI/MHD/StructureDefinition/ihe-sourceId";
constexpr std::string_view recipient_extension =
    "https://profiles.ihe.net/ITI/MHD/StructureDefinition/ihe-intendedRecipient";

}  // namespace hisp::mhd
