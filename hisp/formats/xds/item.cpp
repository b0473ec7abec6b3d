#include "hisp/formats/xds/item.h"

namespace hisp::xds {

std::vector<Term> Item::terms(Attribute attribute) const {
    std::vector<Term> found;
    for (const auto& property : properties) {
        if (property.attribute == attribute) {
            found.push_back(property.term);
        }
    }
    return found;
}

}  // namespace hisp::xds
