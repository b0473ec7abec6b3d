#include "mdn/rest_status.h"

#include <algorithm>

#include "base/crypto.h"
#include "base/text.h"
#include "mime/compose.h"
#include "mime/encoded_words.h"

namespace hisp::mdn {
namespace {

const Names<State> sentences{
    {State::Queued, "is waiting at the sender's HISP"},
    {State::Sent, "was handed over, which is not confirmed yet"},
    {State::Accepted, "was verified and accepted by the recipient's HISP"},
    {State::Delivered, "was delivered"},
    {State::Read, "has reached the recipient"},
    {State::Failed, "failed"},
};

std::string_view disposition_type(State state) {
    if (state < State::Accepted) {
        return "dispatched";
    }
    return state == State::Read ? "displayed" : "processed";
}

// The report part is 7bit (RFC 3798 3.1), so other text goes as folded encoded words.
std::string error_field(std::string_view text) {
    if (std::ranges::all_of(text, is_ascii) && !contains(text, "=?")) {
        return fmt::format("Error: {}\r\n", text);
    }
    const auto encoded = mime::encode_words(text);
    std::string field = "Error:";
    for (const auto word : split(encoded, ' ')) {
        field += fmt::format(" {}\r\n", word);
    }
    return field;
}

std::string report_fields(const Original& original, const Delivery& delivery) {
    auto fields = fmt::format(
        "Reporting-UA: {}; hisp\r\n"
        "Final-Recipient: rfc822; {}\r\n"
        "Original-Message-ID: {}\r\n"
        "Disposition: automatic-action/MDN-sent-automatically; {}{}\r\n",
        original.recipient.domain().str(), original.recipient.str(), original.id.bracketed(),
        disposition_type(delivery.furthest()), delivery.failure ? "/error" : "");
    if (delivery.failure) {
        fields += error_field(delivery.failure->text);
    } else if (delivery.state() == State::Delivered) {
        fields += "X-DIRECT-FINAL-DESTINATION-DELIVERY:\r\n";
    }
    return fields;
}

}  // namespace

Notice rest_notice(const Outcome& outcome) {
    switch (outcome.disposition) {
        case Disposition::Dispatched:
            return {outcome.final_delivery ? State::Delivered : State::Sent};
        case Disposition::Processed:
            return {outcome.final_delivery ? State::Delivered : State::Accepted};
        case Disposition::Displayed:
            return {State::Read};
        case Disposition::InTransit:
            return {State::Sent};
        case Disposition::Delivered:
            return {State::Delivered};
        case Disposition::Failed:
            break;
    }
    return {State::Failed, {Reason::RecipientFailed, outcome.error_text}};
}

std::string write_rest_status(const Original& original, const Delivery& delivery, Time written) {
    const auto fields = report_fields(original, delivery);
    const auto text = fmt::format("The message {} to {} {}.\n{}", original.id.bracketed(),
                                  original.recipient.str(), sentences.of(delivery.state()),
                                  delivery.failure ? delivery.failure->text + '\n' : "");
    const auto digest = sha256(fields + text + format_rfc3339(written));
    const auto id = to_hex(digest.substr(0, 16)) + '@' + original.recipient.domain().str();
    return mime::compose(
        {.from = original.recipient,
         .recipients = {.to = {original.sender}},
         .subject = fmt::format("Message status: {}", state_names.of(delivery.state())),
         .id = MessageId::try_parse(id).value(),
         .date = written,
         .in_reply_to = original.id},
        mime::multipart_node("multipart/report; report-type=disposition-notification",
                             {mime::text_node(text),
                              {{{"Content-Type", "message/disposition-notification"}}, fields}}));
}

}  // namespace hisp::mdn
