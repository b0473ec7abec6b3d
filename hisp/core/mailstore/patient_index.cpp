#include "hisp/core/mailstore/patient_index.h"

#include <set>

#include "base/text.h"
#include "hisp/core/mailstore/former_mail.h"
#include "hisp/core/mailstore/layout.h"
#include "hisp/core/mailstore/messages.h"
#include "hisp/core/records/keyed_digest.h"
#include "hisp/core/records/table.h"

namespace hisp::core {
namespace {

constexpr std::size_t marked_at_once = 512;
constexpr std::size_t most_of_a_patient = 5000;
/// The marker's value once all old messages are marked. It sorts after every serial.
constexpr std::string_view all_marked = "whole";

}  // namespace

void set_patient_indexing(store::Writer& writer, bool wanted) {
    if (!wanted) {
        writer.erase(layout::patient_index);
    } else if (!writer.get(layout::patient_index)) {
        writer.put(layout::patient_index, "0");
    }
}

void mark_for_indexing(store::Writer& writer, const Message& message) {
    if (!message.sealed && message.has_content() && writer.get(layout::patient_index)) {
        layout::unindexed.add(writer, message.serial);
    }
}

bool has_unmarked_messages(store::Reader& reader) {
    const auto reached = reader.get(layout::patient_index);
    return reached && *reached != all_marked;
}

void mark_old_messages(store::Writer& writer) {
    auto range = layout::messages.range();
    range.from += writer.get(layout::patient_index).value() + '\0';
    std::vector<Message> batch;
    layout::messages.scan(
        writer, range, store::Order::Ascending, [&](std::string_view /*serial*/, Message message) {
            batch.push_back(std::move(message));
            return batch.size() < marked_at_once ? store::Scan::Continue : store::Scan::Stop;
        });
    for (const auto& message : batch) {
        mark_for_indexing(writer, message);
    }
    writer.put(layout::patient_index,
               batch.size() < marked_at_once ? all_marked : batch.back().serial);
}

std::vector<std::string> unindexed(store::Reader& reader, std::size_t at_most) {
    return layout::unindexed.keys(reader, layout::unindexed.range(), store::Order::Descending,
                                  at_most);
}

void index_patients(store::Writer& writer, const std::string& serial,
                    const std::vector<std::string>& patients) {
    layout::unindexed.erase(writer, serial);
    const auto message = layout::messages.get(writer, serial);
    if (patients.empty() || !message) {
        return;
    }
    const auto digest_of = KeyedDigest::for_storing(writer);
    for (const auto party : {Party::Sender, Party::Recipient}) {
        const auto mailbox = (party == Party::Sender ? message->from : message->to).str();
        for (const auto& patient :
             is_held_by(*message, party) ? patients : std::vector<std::string>()) {
            const auto digest = digest_of(mailbox, patient);
            layout::by_patient.add(writer, key_of(digest, serial));
            layout::patients_of.add(writer, key_of(serial, digest));
        }
    }
}

void forget_patients(store::Writer& writer, const std::string& serial) {
    layout::unindexed.erase(writer, serial);
    for (const auto& key :
         layout::patients_of.keys(writer, layout::patients_of.range(key_of(serial)),
                                  store::Order::Ascending, SIZE_MAX)) {
        layout::patients_of.erase(writer, key);
        layout::by_patient.erase(writer, key_of(cut(key, '\0').second, serial));
    }
}

std::vector<Message> messages_about(store::Reader& reader, const Address& mailbox,
                                    const std::vector<std::string>& patients, std::size_t at_most) {
    const auto digest_of = KeyedDigest::for_finding(reader);
    std::set<std::string, std::greater<>> serials;
    for (const auto& patient : patients) {
        const auto range = layout::by_patient.range(key_of(digest_of(mailbox.str(), patient)));
        for (const auto& key :
             layout::by_patient.keys(reader, range, store::Order::Descending, most_of_a_patient)) {
            serials.emplace(cut(key, '\0').second);
        }
    }
    std::vector<Message> found;
    for (auto serial = serials.begin(); serial != serials.end() && found.size() < at_most;
         ++serial) {
        auto message = layout::messages.get(reader, *serial).value();
        if ((message.to == mailbox && is_open_to(reader, message, Party::Recipient)) ||
            (message.from == mailbox && is_open_to(reader, message, Party::Sender) &&
             copies_of(reader, mailbox, message.id).at(0).serial == message.serial)) {
            found.push_back(std::move(message));
        }
    }
    return found;
}

}  // namespace hisp::core
