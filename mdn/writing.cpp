#include "mdn/writing.h"

#include <algorithm>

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

std::string write_mdn(const Original& original, const MdnFields& wording, Time written) {
    const auto& domain = original.recipient.domain();
    // The sender may compare the Original-Message-ID letter by letter (RFC 3798 3.2.5).
    const auto id = original.id_as_written.value_or(original.id.bracketed());
    const auto fields = fmt::format(
        "Reporting-UA: {}; hisp\r\n"
        "Final-Recipient: rfc822; {}\r\n"
        "{}"
        "Disposition: {}",
        domain.str(), original.recipient.as_written(),
        id.empty() ? "" : "Original-Message-ID: " + id + "\r\n", wording.disposition);
    const auto text = fmt::format("The message {} to {} {}.\n{}", original.id.bracketed(),
                                  original.recipient.str(), sentences.of(wording.state),
                                  wording.failure ? wording.failure->text + '\n' : "");
    return mime::compose(
        {.from = original.recipient,
         .recipients = {.to = {original.sender}},
         .subject = fmt::format("Message status: {}", state_names.of(wording.state)),
         .id = MessageId::derive(fields + text + format_rfc3339(written), domain),
         .date = written,
         .in_reply_to = id.empty() ? std::nullopt : std::optional(original.id)},
        mime::multipart_node("multipart/report; report-type=disposition-notification",
                             {mime::text_node(text),
                              {{{"Content-Type", "message/disposition-notification"}}, fields}}));
}

}  // namespace hisp::mdn
