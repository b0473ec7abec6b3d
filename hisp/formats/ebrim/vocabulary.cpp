#include "hisp/formats/ebrim/vocabulary.h"

#include "base/text.h"

namespace hisp::ebrim {

bool is_uuid(std::string_view attribute, std::string_view uuid) {
    std::string written(attribute);
    std::erase_if(written, is_space);
    return equals_ignoring_case(written, "urn:uuid:" + std::string(uuid));
}

}  // namespace hisp::ebrim
