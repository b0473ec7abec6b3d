#include "hisp/doors/rest/json_forms.h"

#include <array>

#include <boost/json/parse.hpp>
#include <boost/json/serializer.hpp>

#include "base/base64.h"
#include "base/unicode.h"
#include "hisp/core/mailstore/records.h"
#include "hisp/doors/http/json.h"
#include "mime/content.h"
#include "mime/headers.h"

namespace hisp::rest {
namespace {

namespace json = boost::json;

/// Serialises JSON. `likely_size` is reserved first, because growing the text doubles its memory.
std::string print(const json::object& value, std::size_t likely_size = 0) {
    std::string text;
    text.reserve(likely_size);
    json::serializer serializer;
    serializer.reset(&value);
    for (std::array<char, 4096> buffer{}; !serializer.done();) {
        text += std::string_view(serializer.read(buffer.data(), buffer.size()));
    }
    return std::move(text += '\n');
}

}  // namespace

std::string certs_json(const Address& address, const certs::Certificates& certificates) {
    return print(
        {{"address", address.str()},
         {"certificates", http::list_of(certificates, [](const certs::Certificate& certificate) {
              return json::object{{"subject", certificate.subject()},
                                  {"issuer", certificate.issuer()},
                                  {"fingerprint", certificate.fingerprint()},
                                  {"not_before", format_rfc3339(certificate.not_before())},
                                  {"not_after", format_rfc3339(certificate.not_after())},
                                  {"der", base64_encode(certificate.der())}};
          })}});
}

std::string messages_json(const std::string& base, const Listing& listing) {
    return print({{"messages", http::list_of(listing.page.messages,
                                             [&](const core::Message& message) {
                                                 return http::summary_json(base, message);
                                             })},
                  {"next", listing.next ? json::value(*listing.next) : json::value()}});
}

std::string message_json(const std::string& base, const core::Fetched& fetched) {
    const auto headers = mime::Entity::parse(fetched.body);
    auto content = mime::read_content(fetched.body);
    auto message = http::summary_json(base, fetched.message);
    if (!fetched.message.sealed) {
        message["subject"] = mime::subject_of(headers);
    }
    message["signer"] = http::signer_json(fetched.message.signer);
    message["headers"] = http::list_of(headers.fields(), [](const mime::Field& field) {
        return json::object{{"name", field.name}, {"value", to_utf8(field.value())}};
    });
    message["text"] = content.text;
    auto& attachments = message["attachments"].emplace_array();
    for (auto& attachment : content.attachments) {
        attachments.push_back(json::object{{"name", attachment.file_name},
                                           {"type", attachment.media_type},
                                           {"size", attachment.bytes.size()}});
        const auto encoded = base64_encode(std::exchange(attachment.bytes, {}));
        attachments.back().as_object()["content"] = encoded;
        if (!attachment.description.empty()) {
            attachments.back().as_object()["description"] = attachment.description;
        }
    }
    return print(message, fetched.body.size() / 2 * 3);
}

std::string status_json(const core::Status& status) {
    return print(http::status_json(status));
}

mdn::Notice parse_notice(std::string_view body) {
    json::error_code error;
    const auto parsed = json::parse(without_utf8_bom(body), error);
    const auto text_of = [&](std::string_view key) {
        const auto* member = parsed.is_object() ? parsed.get_object().if_contains(key) : nullptr;
        return member != nullptr && member->is_string()
                   ? std::string(member->get_string().subview())
                   : std::string();
    };
    const auto state = mdn::state_names.find(text_of("state"));
    if (!state) {
        throw Error(Reason::InvalidArgument,
                    R"(The body is not JSON with a known state. Send {{"state":"read"}}, )"
                    R"({{"state":"delivered"}} or {{"state":"failed","reason":"..."}}.)");
    }
    return {*state, {Reason::RecipientFailed, text_of("reason")}};
}

}  // namespace hisp::rest
