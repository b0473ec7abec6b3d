#include "hisp/doors/dsub/vocabulary.h"

namespace hisp::dsub {

xml::Element parse_document(std::string_view bytes, std::string charset) {
    return xml::parse(bytes, {std::move(charset), {rim, lcm, xds, ihe}});
}

}  // namespace hisp::dsub
