#pragma once

#include <string_view>

/// The canonical URIs that the mapping of IHE MHD reads and writes.
namespace hisp::mhd {

constexpr std::string_view uri_system = "urn:ietf:rfc:3986";
constexpr std::string_view list_types = "https://profiles.ihe.net/ITI/MHD/CodeSystem/MHDlistTypes";
constexpr std::string_view source_id_extension =
    "https://profiles.ihe.net/ITI/MHD/StructureDefinition/ihe-sourceId";
constexpr std::string_view recipient_extension =
    "https://profiles.ihe.net/ITI/MHD/StructureDefinition/ihe-intendedRecipient";

}  // namespace hisp::mhd
