#include "mdn/direct_notice.h"

#include <algorithm>

#include "base/text.h"
#include "mime/address_list.h"

namespace hisp::mdn {
namespace {

constexpr std::string_view options_field = "Disposition-Notification-Options";

std::string disposition_of(const Notice& notice) {
    if (notice.state == State::Failed) {
        return "failed\r\n" + text_field("Failure", notice.failure.text);
    }
    if (notice.state == State::Delivered) {
        return fmt::format("dispatched\r\n{}:\r\n", final_delivery_name);
    }
    return notice.state == State::Read ? "displayed\r\n" : "processed\r\n";
}

}  // namespace

Notice direct_notice(const Outcome& outcome) {
    switch (outcome.disposition) {
        case Disposition::InTransit:
            return {State::Sent};
        case Disposition::Processed:
            return {State::Accepted};
        case Disposition::Dispatched:
            // Mail programs also say `dispatched`, when they print or forward (RFC 3798 3.2.6.2).
            return {outcome.final_delivery ? State::Delivered : State::Accepted};
        case Disposition::Delivered:
            return {State::Delivered};
        case Disposition::Displayed:
            return {State::Read};
        case Disposition::Failed:
        case Disposition::Denied:
            break;
    }
    return {State::Failed,
            {Reason::RecipientFailed, outcome.error_text},
            outcome.disposition == Disposition::Denied};
}

std::string write_direct_notice(const Original& original, const Notice& notice, Time written) {
    // No blank follows the semicolon, because that is how the Direct Project's agents write it.
    return write_mdn(
        original,
        {notice.state, "automatic-action/MDN-sent-automatically;" + disposition_of(notice),
         notice.state == State::Failed ? std::optional(notice.failure) : std::nullopt},
        written);
}

// RFC 3798 2.2 has attribute "=" importance "," value, but senders omit the
// importance or the value.
bool asks_for_final_delivery(const mime::Entity& message) {
    for (const auto& field : message.find_all(options_field)) {
        const auto options = to_lower(field);
        const auto name = to_lower(final_delivery_name);
        const auto at = options.find(name);
        if (at != std::string::npos && (at == 0 || !is_alphanumeric(options[at - 1]))) {
            // The option's values end at a semicolon, or at the name of the next option.
            const auto rest = trim(std::string_view(options).substr(at + name.size()));
            return !contains(rest.substr(0, std::min(rest.find(';'), rest.find('=', 1))), "false");
        }
    }
    return false;
}

std::optional<Address> other_address_to_notify(const mime::Entity& message, const Address& sender) {
    const auto asked =
        mime::read_address_list(message.find("Disposition-Notification-To").value_or("")).addresses;
    return asked.empty() || std::ranges::count(asked, sender) > 0 ? std::nullopt
                                                                  : std::optional(asked.front());
}

std::string final_delivery_request(const Address& sender) {
    return fmt::format("Disposition-Notification-To: {}\r\n{}: {}=optional,true\r\n", sender.str(),
                       options_field, final_delivery_name);
}

}  // namespace hisp::mdn
