#pragma once

#include "base/xml.h"

/// This folder reads and writes XDS metadata in ebRIM, as DSUB and XDM carry it.
namespace hisp::ebrim {

constexpr xml::Namespace rim{"rim", "urn:oasis:names:tc:ebxml-regrep:xsd:rim:3.0"};

/// Whether an attribute is `urn:uuid:` and this UUID, in any case and with any stray spaces.
bool is_uuid(std::string_view attribute, std::string_view uuid);

}  // namespace hisp::ebrim
