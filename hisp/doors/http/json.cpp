#include "hisp/doors/http/json.h"

#include "base/unicode.h"
#include "hisp/doors/http/paths.h"

namespace hisp::http {
namespace {

namespace json = boost::json;

json::object step_json(const mdn::Step& step) {
    return {{"state", mdn::state_names.of(step.state)}, {"at", format_rfc3339(step.at)}};
}

json::object identity_json(const core::Message& message) {
    return {{"id", message.id.str()},
            {"from", message.from.str()},
            {"to", message.to.str()},
            {"state", mdn::state_names.of(message.delivery.state())}};
}

}  // namespace

json::object summary_json(const std::string& base, const core::Message& message) {
    auto summary = identity_json(message);
    summary["subject"] = message.subject;
    summary["at"] = format_rfc3339(message.created());
    summary["size"] = message.size;
    summary["sealed"] = message.sealed;
    summary["proof"] = core::proof_names.of(message.proof);
    summary["url"] = base + message_path({message.to, message.id});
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

json::object status_json(const core::Status& status) {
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
    return object;
}

json::object problem_json(const Error& error, int status) {
    return {{"status", status}, {"reason", error.code()}, {"detail", one_line(error.detail())}};
}

}  // namespace hisp::http
