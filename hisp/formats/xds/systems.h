#pragma once

#include <string>
#include <string_view>

/// FHIR names a code system or an assigning authority by a URI. XDS calls it a scheme, and names it
/// by an OID where there is one.
namespace hisp::xds {

constexpr std::string_view us_ssn_scheme = "2.16.840.1.113883.4.1";

std::string scheme_of(std::string_view system);
std::string system_of(std::string_view scheme);

/// Whether two schemes are the same, as `LOINC`, its OID and its URL are.
bool is_same_scheme(std::string_view one, std::string_view other);

/// Turns `urn:oid:1.2.3` into `1.2.3`. Any other text stays as it is.
std::string without_oid_prefix(std::string_view uri);

}  // namespace hisp::xds
