#include "hisp/rest/json_forms.h"

#include <boost/json/parse.hpp>
#include <boost/json/serialize.hpp>

#include "base/base64.h"
#include "base/unicode.h"
#include "hisp/http/paths.h"
#include "mime/content.h"
#include "mime/headers.h"

namespace hisp::rest {
namespace {

namespace json = boost::json;

std::string print(const json::object& object) {
    return json::serialize(object) + '\n';
}

json::array list_of(const auto& items, const auto& describe) {
    json::array list;
    for (const auto& item : items) {
        list.emplace_back(describe(item));
    }
    return list;
}

json::object step_json(const mdn::Step& step) {
    return {{"state", mdn::state_names.of(step.state)}, {"at", format_rfc3339(step.at)}};
}

json::object identity_json(const core::Message& message) {
    return {{"id", message.id.str()},
            {"from", message.from.str()},
            {"to", message.to.str()},
            {"state", mdn::state_names.of(message.delivery.state())}};
}

json::object summary_json(const std::string& base, const core::Message& message) {
    auto summary = identity_json(message);
    summary["subject"] = message.subject;
    summary["at"] = format_rfc3339(message.created());
    summary["size"] = message.size;
    summary["sealed"] = message.sealed;
    summary["proof"] = core::proof_names.of(message.proof);
    summary["url"] = base + http::message_path({message.to, message.id});
    return summary;
}

json::value signer_json(const std::optional<core::Signer>& signer) {
    if (!signer) {
        return nullptr;
    }
    return json::object{{"subject", signer->subject},
                        {"fingerprint", signer->fingerprint},
                        {"anchor", signer->anchor_subject},
                        {"anchor_fingerprint", signer->anchor_fingerprint}};
}

}  // namespace

std::string certs_json(const Address& address, const certs::Certificates& certificates) {
    return print({{"address", address.str()},
                  {"certificates", list_of(certificates, [](const certs::Certificate& certificate) {
                       return json::object{{"subject", certificate.subject()},
                                           {"issuer", certificate.issuer()},
                                           {"fingerprint", certificate.fingerprint()},
                                           {"not_before", format_rfc3339(certificate.not_before())},
                                           {"not_after", format_rfc3339(certificate.not_after())},
                                           {"der", base64_encode(certificate.der())}};
                   })}});
}

std::string messages_json(const std::string& base, const Listing& listing) {
    return print({{"messages", list_of(listing.page.messages,
                                       [&](const core::Message& message) {
                                           return summary_json(base, message);
                                       })},
                  {"next", listing.next ? json::value(*listing.next) : json::value()}});
}

std::string message_json(const std::string& base, const core::Fetched& fetched) {
    const auto headers = mime::Entity::parse(fetched.body);
    const auto content = mime::read_content(fetched.body);
    auto message = summary_json(base, fetched.message);
    if (!fetched.message.sealed) {
        message["subject"] = mime::subject_of(headers);
    }
    message["signer"] = signer_json(fetched.message.signer);
    message["headers"] = list_of(headers.fields(), [](const mime::Field& field) {
        return json::object{{"name", field.name}, {"value", to_utf8(field.value())}};
    });
    message["text"] = content.text;
    message["attachments"] = list_of(content.attachments, [](const mime::Attachment& attachment) {
        return json::object{{"name", attachment.file_name},
                            {"type", attachment.media_type},
                            {"size", attachment.bytes.size()},
                            {"content", base64_encode(attachment.bytes)}};
    });
    return print(message);
}

std::string status_json(const core::Status& status) {
    const auto& delivery = status.message.delivery;
    auto object = identity_json(status.message);
    object["reason"] = delivery.failure ? json::value(delivery.failure->text) : json::value();
    object["history"] = list_of(delivery.history, step_json);
    if (delivery.failure) {
        object["code"] = reason_codes.of(delivery.failure->reason);
    }
    if (!delivery.late_notices.empty()) {
        object["late_notices"] = list_of(delivery.late_notices, step_json);
    }
    if (status.job && !status.job->last_error.empty()) {
        object["retry"] = json::object{
            {"attempts", status.job->attempts},
            {"next_at",
             status.job->leased ? json::value() : json::value(format_rfc3339(status.job->due))},
            {"detail", status.job->last_error}};
    }
    if (!status.message.sealed_statuses.empty()) {
        object["sealed_statuses"] = status.message.sealed_statuses.size();
    }
    return print(object);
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
