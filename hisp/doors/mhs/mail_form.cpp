#include "hisp/doors/mhs/mail_form.h"

#include "base/crypto.h"
#include "base/ids.h"
#include "base/text.h"
#include "base/unicode.h"
#include "hisp/doors/mhs/node.h"
#include "mime/compose.h"
#include "mime/encoded_words.h"

namespace hisp::mhs {
namespace {

std::string ebxml_fields(const Header& header, const Wrapper& wrapper) {
    const std::vector<std::pair<std::string_view, std::string_view>> fields{
        {"From-Party", header.from},
        {"To-Party", header.to},
        {"Service", header.interaction.service},
        {"Action", header.interaction.action},
        {"CPA-Id", header.cpa_id},
        {"Conversation-Id", header.conversation_id},
        {"Message-Id", header.message_id},
        {"Ref-To-Message-Id", header.ref_to},
        {"HL7-Id", wrapper.id},
        {"From-ASID", wrapper.devices.sender},
        {"To-ASID", wrapper.devices.receiver}};
    std::string written;
    for (const auto& [name, value] : fields) {
        if (!value.empty()) {
            const bool is_plain = is_identifier(value) && !contains(value, "=?");
            written += fmt::format("MHS-{}: {}\r\n", name,
                                   is_plain ? std::string(value) : mime::encode_words(value));
        }
    }
    return written;
}

// Writes the manifest as the mail's text. It is kept because a mid: or a URL refers to something
// outside this message, and because HL7 refers to attachments by eb:id.
std::string manifest_text(const Header& header, const std::vector<Reference>& manifest) {
    auto text =
        fmt::format("An NHS message from {} to {}. Its manifest:\n\n", header.from, header.to);
    for (const auto& reference : manifest) {
        text += fmt::format("{}\t{}\t{}\n", collapse_spaces(reference.href),
                            collapse_spaces(reference.id), collapse_spaces(reference.description));
    }
    return printable(text);
}

}  // namespace

std::string Contents::digest(const Header& header) const {
    auto parts = sha256(to_lower(header.to + ' ' + header.interaction.str()));
    for (const auto& attachment : attachments) {
        parts += sha256(attachment.bytes) + sha256(attachment.file_name) +
                 sha256(attachment.description);
    }
    // Content ids are left out, because another node may change them when it sends the parts again.
    for (const auto& reference : manifest) {
        parts += starts_with_ignoring_case(reference.href, "cid:") ? "" : sha256(reference.href);
    }
    return sha256(parts);
}

Wrapper wrapper_of(const mime::Attachment& payload) {
    try {
        return read_wrapper(xml::parse(payload.bytes, {payload.charset}));
    } catch (const Error& error) {
        throw Error(error.reason(), "The payload cannot be read. {}", error.detail());
    }
}

std::string ebxml_id_in(std::string_view mail) {
    return mime::Entity::parse(mail).find("MHS-Message-Id").value_or("");
}

void write_mail(core::ConvertedMail& mail, const Header& header, Contents contents,
                const std::optional<MessageId>& in_reply_to) {
    mail.kind = transfer_kind;
    const auto subject =
        fmt::format("{} ({})", header.interaction.action, header.interaction.service);
    for (int number = 0; auto& attachment : contents.attachments) {
        if (attachment.file_name.empty()) {
            attachment.file_name = number == 0
                                       ? "payload.xml"
                                       : fmt::format("attachment-{}{}", number,
                                                     mime::extension_of(attachment.media_type));
        }
        ++number;
    }
    const mime::MessageHeaders heading{mail.from, {{mail.to}},      subject,
                                       mail.id,   header.timestamp, in_reply_to};
    mail.bytes = ebxml_fields(header, contents.wrapper) +
                 mime::compose(heading, {manifest_text(header, contents.manifest),
                                         std::move(contents.attachments)});
}

}  // namespace hisp::mhs
