#include "hisp/doors/mhs/header.h"

#include <algorithm>

#include "base/ids.h"
#include "base/text.h"
#include "mime/scanner.h"

namespace hisp::mhs {

bool Interaction::is(const Interaction& other) const {
    return equals_ignoring_case(service, other.service) &&
           equals_ignoring_case(action, other.action);
}

bool Interaction::is_signal() const {
    return equals_ignoring_case(service, signal_service);
}

Interaction signal_named(std::string action) {
    return {std::string(signal_service), std::move(action)};
}

Pattern Requests::pattern() const {
    if (ack_of_next_hop) {
        return Pattern::ForwardReliable;
    }
    if (!ack_of_party) {
        return Pattern::Express;
    }
    return sync_reply ? Pattern::Reliable : Pattern::EndParty;
}

Header Header::answered_by(std::string action, Time now) const {
    return {.from = to,
            .to = from,
            .cpa_id = cpa_id,
            .conversation_id = conversation_id,
            .interaction = signal_named(std::move(action)),
            .message_id = new_ebxml_id(),
            .timestamp = now,
            .ref_to = message_id};
}

std::string new_ebxml_id() {
    auto id = random_uuid();
    std::ranges::transform(id, id.begin(),
                           [](char c) { return c >= 'a' ? static_cast<char>(c - 'a' + 'A') : c; });
    return id;
}

bool is_identifier(std::string_view text) {
    return !text.empty() && text.size() <= 256 && std::ranges::all_of(text, is_visible_ascii) &&
           text.find_first_of("\"<>\\") == std::string_view::npos;
}

bool is_party_id(std::string_view text) {
    return text.size() <= 64 && mime::is_dot_atom(text) && std::ranges::all_of(text, [](char c) {
               return is_alphanumeric(c) || contains("-_.", {&c, 1});
           });
}

bool is_element_name(std::string_view text) {
    return is_party_id(text) && !contains("0123456789-.", text.substr(0, 1));
}

bool is_same_party(std::string_view left, std::string_view right) {
    return equals_ignoring_case(left, right);
}

Address address_of_party(std::string_view party) {
    return Address::parse(std::string(party) + "@mhs.invalid");
}

}  // namespace hisp::mhs
