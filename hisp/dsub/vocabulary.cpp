#include "hisp/dsub/vocabulary.h"

#include "base/text.h"

namespace hisp::dsub {

xml::Element parse_document(std::string_view bytes, std::string charset) {
    return xml::parse(bytes, {std::move(charset), {rim, lcm, xds, ihe}});
}

bool is_uuid(std::string_view attribute, std::string_view uuid) {
    std::string written(attribute);
    std::erase_if(written, is_space);
    return equals_ignoring_case(written, "urn:uuid:" + std::string(uuid));
}

}  // namespace hisp::dsub
