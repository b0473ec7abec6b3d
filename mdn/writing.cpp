#include "mdn/writing.h"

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

}  // namespace

std::string text_field(std::string_view name, std::string_view text) {
    if (std::ranges::all_of(text, is_ascii) && !contains(text, "=?")) {
        return fmt::format("{}: {}\r\n", name, text);
    }
    const auto encoded = mime::encode_words(text);
    auto field = std::string(name) + ':';
    for (const auto word : split(encoded, ' ')) {
        field += fmt::format(" {}\r\n", word);
    }
    return field;
}

std::string write_mdn(const Original& original, const Wording& wording, Time written) {
    const auto& domain = original.recipient.domain().str();
    const auto fields = fmt::format(
        "Reporting-UA: {}; hisp\r\n"
        "Final-Recipient: rfc822; {}\r\n"
        "Original-Message-ID: {}\r\n"
        "Disposition: {}",
        domain, original.recipient.str(), original.id.bracketed(), wording.disposition);
    const auto text = fmt::format("The message {} to {} {}.\n{}", original.id.bracketed(),
                                  original.recipient.str(), sentences.of(wording.state),
                                  wording.failure ? wording.failure->text + '\n' : "");
    const auto digest = sha256(fields + text + format_rfc3339(written));
    return mime::compose(
        {.from = original.recipient,
         .recipients = {.to = {original.sender}},
         .subject = fmt::format("Message status: {}", state_names.of(wording.state)),
         .id = MessageId::try_parse(to_hex(digest.substr(0, 16)) + '@' + domain).value(),
         .date = written,
         .in_reply_to = original.id},
        mime::multipart_node("multipart/report; report-type=disposition-notification",
                             {mime::text_node(text),
                              {{{"Content-Type", "message/disposition-notification"}}, fields}}));
}

}  // namespace hisp::mdn
