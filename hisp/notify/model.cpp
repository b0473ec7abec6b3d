#include "hisp/notify/model.h"

#include "base/unicode.h"
#include "hisp/formats/xds/item.h"

namespace hisp::notify {

void name_in(core::Transfer& transfer, const std::vector<xds::Item>& items) {
    // Ids are cut to the 256 bytes that XDS allows, since relayed ones have not been checked.
    const auto bounded = [](const std::string& id) { return std::string(utf8_prefix(id, 256)); };
    for (const auto& item : items) {
        const auto& entry = item.id.empty() ? item.location : item.id;
        transfer.documents.push_back({bounded(item.unique_id.empty() ? entry : item.unique_id),
                                      bounded(item.community), bounded(item.patient)});
    }
}

}  // namespace hisp::notify
