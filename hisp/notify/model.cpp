#include "hisp/notify/model.h"

#include <set>

namespace hisp::notify {

void name_in(core::Transfer& transfer, const std::vector<Item>& items) {
    std::set<std::string> patients;
    for (const auto& item : items) {
        if (!item.patient.empty() && patients.insert(item.patient).second) {
            transfer.patients.push_back(item.patient);
        }
        transfer.documents.push_back(
            {item.unique_id.empty() ? item.id : item.unique_id, item.community});
    }
}

}  // namespace hisp::notify
