#include "hisp/doors/dsub/door.h"

#include <algorithm>

#include "base/text.h"
#include "base/unicode.h"
#include "hisp/core/audit/records.h"
#include "hisp/core/registry/records.h"
#include "hisp/core/service/refusals.h"
#include "hisp/doors/dsub/faults.h"
#include "hisp/doors/dsub/operations.h"
#include "hisp/doors/dsub/wsdl.h"
#include "hisp/doors/http/login.h"
#include "hisp/doors/http/paths.h"
#include "hisp/doors/http/refusing.h"
#include "hisp/doors/http/status.h"
#include "hisp/notify/broker.h"
#include "hisp/notify/callback_client.h"
#include "hisp/notify/transfer_kinds.h"
#include "mime/parameters.h"

namespace hisp::dsub {
namespace {

using core::Role;

constexpr std::size_t max_subscribe_bytes = std::size_t{64} * 1024;
constexpr std::size_t max_notify_bytes = std::size_t{16} << 20U;

struct Operation {
    /// The name of the element that the SOAP Body must hold.
    std::string_view element;
    /// The name of the operation in the log and the audit trail.
    std::string_view action;
    core::TransferKind transaction;
    std::optional<Role> role;
    std::size_t max_bytes;
    Task<net::Response> (*serve)(Exchange&);
};

const Operation subscribing{"Subscribe",      "DSUB Subscribe",    notify::transfers::subscribe,
                            Role::Subscriber, max_subscribe_bytes, subscribe};
const Operation unsubscribing{"Unsubscribe",    "DSUB Unsubscribe",  notify::transfers::unsubscribe,
                              Role::Subscriber, max_subscribe_bytes, unsubscribe};
const Operation publishing{"Notify",        "DSUB Publish",   notify::transfers::publish,
                           Role::Publisher, max_notify_bytes, publish};
const Operation relaying{"Notify",     "DSUB Notify",    notify::transfers::notify,
                         std::nullopt, max_notify_bytes, relay};

std::optional<Address> relay_recipient(const net::RequestHead& head) {
    const bool is_soap =
        head.headers.media_type() == soap::media_type || head.headers.find("SOAPAction");
    return head.method == "POST" && is_soap ? http::mailbox_in(head.target) : std::nullopt;
}

/// Routes, authenticates and parses one request, and passes it to its operation.
class RequestHandler final : public http::Refuser {
public:
    RequestHandler(Exchange& exchange, net::Request& request)
        : exchange_(exchange),
          request_(request),
          head_(request.head()),
          path_(http::path_of(head_.target)) {}

    Task<net::Response> serve(Door::Broker broker) {
        route(broker);
        if (head_.method != "POST") {
            co_return describe();
        }
        co_await log_in();
        co_await read_envelope();
        check_envelope();
        co_return co_await operation_->serve(exchange_);
    }

    Task<net::Response> refuse(const Error& error) override {
        auto response = http::bare_refusal(error);
        if (error.reason() == Reason::MethodNotAllowed) {
            response.headers.add("Allow", "POST");
        } else if (operation_ != nullptr && error.reason() != Reason::LoginRequired) {
            // Asking for credentials is the normal first step of Basic login, so it is not audited.
            const core::RefusedRequest refused{
                std::string(operation_->action),
                operation_ == &relaying ? exchange_.recipient.str() : "this server", "",
                transfer()};
            co_await exchange_.services.refusals.record(exchange_.caller, refused, error);
        }
        co_return with_reply(std::move(response),
                             fault_for(error, exchange_.request, exchange_.services.clock.now()),
                             exchange_.request);
    }

private:
    void route(Door::Broker broker) {
        const auto below = std::string(paths::subscriptions) + '/';
        if (const auto recipient = relay_recipient(head_)) {
            operation_ = &relaying;
            exchange_.recipient = *recipient;
        } else if (broker == Door::Broker::Off) {
            throw Error(Reason::NotFound,
                        "This server is no DSUB broker. Its operator can set dsub.enabled.");
        } else if (path_ == paths::subscribe) {
            operation_ = &subscribing;
        } else if (path_ == paths::publish) {
            operation_ = &publishing;
        } else if (path_ == paths::subscriptions || path_.starts_with(below)) {
            operation_ = &unsubscribing;
            exchange_.subscription = path_.substr(std::min(path_.size(), below.size()));
        } else {
            throw Error(Reason::NotFound, "There is no such resource. The broker is at {} and {}.",
                        paths::subscribe, paths::publish);
        }
    }

    net::Response describe() const {
        if ((head_.method != "GET" && head_.method != "HEAD") ||
            !equals_ignoring_case(cut(head_.target, '?').second, "wsdl")) {
            throw Error(Reason::MethodNotAllowed,
                        "POST a SOAP 1.2 envelope here, or GET it with ?wsdl.");
        }
        return {200, {{"Content-Type", "text/xml; charset=utf-8"}}, write_wsdl(exchange_.base)};
    }

    Task<> log_in() {
        auto& caller = exchange_.caller;
        caller.account = co_await http::log_in(exchange_.services, request_);
        if (const auto& certificate = request_.client().certificate;
            !caller.account && !certificate.empty()) {
            caller.account = exchange_.services.logins.by_certificate_alone(
                certificate, request_.client().address);
        }
        caller.require_login();
        if (operation_->role) {
            caller.require_role(*operation_->role);
        }
    }

    Task<> read_envelope() {
        // text/xml is let through, so that a SOAP 1.1 client gets a VersionMismatch fault.
        const mime::Parameterised type(head_.headers.find("Content-Type").value_or(""));
        if (type.value() != soap::media_type && type.value() != "text/xml" &&
            type.value() != "application/xml") {
            throw Error(Reason::UnsupportedMediaType,
                        "The Content-Type is {}. Send {}, without MTOM.", excerpt(type.value()),
                        soap::media_type);
        }
        const auto charset = http::charset_in(head_.headers);
        auto& original = exchange_.original;
        original.bytes = co_await request_.read_body(
            std::min(operation_->max_bytes, exchange_.services.settings.message_size),
            exchange_.caller.as_sender());
        original.content_type =
            std::string(soap::media_type) + (charset.empty() ? "" : "; charset=" + charset);
        exchange_.request = soap::read(parse_document(original.bytes, charset));
    }

    void check_envelope() {
        const auto& request = exchange_.request;
        // A subscriber built to the DSUB of 2012 sends Unsubscribe to the Subscribe endpoint.
        if (operation_ == &subscribing && request.body.is(wsnt, unsubscribing.element)) {
            operation_ = &unsubscribing;
        }
        exchange_.transfer = transfer();
        if (const auto unknown = not_understood(request); !unknown.empty()) {
            throw Error(
                Reason::HeaderNotUnderstood,
                "The header {} is marked mustUnderstand, and is not known here. Leave it out.",
                excerpt(unknown.front().name));
        }
        // Only the last segment of the Action is compared, because WS-BrokeredNotification and many
        // examples give it another prefix.
        const auto& action = request.addressing.action;
        if (!request.body.is(wsnt, operation_->element) ||
            !(action.empty() ||
              action.substr(action.find_last_of("/:") + 1).starts_with(operation_->element))) {
            throw Error(Reason::UnsupportedAction,
                        "This URL takes a wsnt:{} with its Action, in the namespace {}.",
                        operation_->element, wsnt.uri);
        }
    }

    // Describes the request for the audit trail (DSUB 3.52.6.1.2, 3.53.5.1.1 and 3.54.5.1.2).
    core::Transfer transfer() const {
        const auto& addressing = exchange_.request.addressing;
        const bool is_query = operation_->role == Role::Subscriber;
        auto transfer = exchange_.transfer;
        transfer.kind = operation_->transaction;
        transfer.side = core::Side::Destination;
        transfer.source = is_query ? addressing.reply_to : addressing.from;
        if (transfer.source.empty()) {
            transfer.source =
                is_query ? std::string(soap::anonymous) : exchange_.caller.actor().name;
        }
        constexpr std::size_t longest_path = 600;
        transfer.destination = exchange_.base + path_.substr(0, longest_path);
        return transfer;
    }

    Exchange& exchange_;
    net::Request& request_;
    const net::RequestHead& head_;
    std::string path_;
    const Operation* operation_ = nullptr;
};

}  // namespace

Door::Door(const http::Context& context, notify::Broker& notify, notify::CallbackClient& callbacks,
           Broker broker, MinimalForm minimal_form)
    : services_(context.services),
      base_(context.base_url),
      notify_(notify),
      broker_(broker),
      writer_(base_, minimal_form),
      hook_caller_(services_.transactions, callbacks) {
    notify_.use_plain_format(writer_);
    services_.extensions.add_job_handler(hook_kind.jobs, hook_caller_);
}

bool Door::takes(const net::RequestHead& head) const {
    return http::path_of(head.target).starts_with("/dsub/") || relay_recipient(head);
}

Task<net::Response> Door::handle(net::Request& request) {
    Exchange exchange{.services = services_,
                      .broker = notify_,
                      .base = base_,
                      .caller = {.client = request.client().address.str()}};
    RequestHandler handler(exchange, request);
    co_return co_await http::answer_or_refuse(handler.serve(broker_), handler);
}

}  // namespace hisp::dsub
