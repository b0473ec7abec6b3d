#include "hisp/core/service/patient_search.h"

#include "hisp/core/auth/mailbox_access.h"
#include "hisp/core/mailstore/layout.h"
#include "hisp/core/mailstore/patient_index.h"
#include "store/store.h"

namespace hisp::core {
namespace {

/// Returns a message's body, or an empty one if it is deleted or damaged, so that indexing goes on.
std::string body_of(store::Store& store, const std::string& serial) {
    return store.read([&](store::Reader& reader) {
        try {
            return layout::bodies.get(reader, serial);
        } catch (const Error&) {
            return std::string();
        }
    });
}

}  // namespace

Task<> PatientSearch::set_indexing(bool wanted) {
    return store_.write([wanted](store::Writer& writer) { set_patient_indexing(writer, wanted); });
}

Task<> PatientSearch::index_some(const PatientReader& patients_in) {
    constexpr std::size_t batch_size = 256;
    const auto deadline = clock_.instant() + std::chrono::milliseconds(100);
    if (store_.read(&has_unmarked_messages)) {
        co_await store_.write(&mark_old_messages);
    }
    std::map<std::string, std::vector<std::string>> batch;
    for (const auto& serial :
         store_.read([](store::Reader& reader) { return unindexed(reader, batch_size); })) {
        batch[serial] = patients_in(body_of(store_, serial));
        if (clock_.instant() > deadline) {
            break;
        }
    }
    if (!batch.empty()) {
        co_await store_.write([&](store::Writer& writer) {
            for (const auto& [serial, patients] : batch) {
                index_patients(writer, serial, patients);
            }
        });
    }
}

PatientMail PatientSearch::find(const Caller& caller, const Address& mailbox,
                                const std::vector<std::string>& patients, std::size_t at_most) {
    // A backlog smaller than this is indexed in a moment, and is not reported.
    constexpr std::size_t backlog = 50;
    return store_.read([&](store::Reader& reader) {
        require_mailbox(reader, caller, mailbox);
        return PatientMail{
            messages_about(reader, mailbox, patients, at_most),
            has_unmarked_messages(reader) || unindexed(reader, backlog).size() == backlog};
    });
}

}  // namespace hisp::core
