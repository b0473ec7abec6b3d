#include "hisp/doors/mhs/door.h"

#include <boost/json/serialize.hpp>

#include "base/bytes.h"
#include "base/text.h"
#include "base/unicode.h"
#include "hisp/core/auth/caller.h"
#include "hisp/core/service/refusals.h"
#include "hisp/doors/http/json.h"
#include "hisp/doors/http/login.h"
#include "hisp/doors/http/paths.h"
#include "hisp/doors/http/refusing.h"
#include "hisp/doors/http/status.h"
#include "hisp/doors/mhs/errors.h"
#include "hisp/doors/mhs/providing.h"
#include "hisp/doors/mhs/receiving.h"
#include "hisp/doors/mhs/send_request.h"

namespace hisp::mhs {
namespace {

constexpr std::string_view root_path = "/mhs";

Task<std::string> read_at_most(const Node& node, net::Request& request, std::size_t limit) {
    try {
        co_return co_await request.read_body(limit, MemoryBudget::Sender::User);
    } catch (const Error& error) {
        throw error.reason() == Reason::MessageTooLarge ? over_the_size(node.settings.limits)
                                                        : error;
    }
}

/// Handles one request from another node, in ebXML or web service mode.
class PeerRequestHandler final : public http::Refuser {
public:
    PeerRequestHandler(Node& node, net::Request& request)
        : node_(node), request_(request), caller_{.client = request.client().address.str()} {}

    Task<net::Response> serve() {
        const auto& head = request_.head();
        holders_ =
            node_.directory.holders_of(request_.client().certificate, node_.services.clock.now());
        if (holders_.empty()) {
            throw Error(Reason::Forbidden,
                        "This needs a valid TLS client certificate that the operator has bound to "
                        "a party.");
        }
        if ((head.method == "GET" || head.method == "HEAD") &&
            equals_ignoring_case(cut(head.target, '?').second, "wsdl")) {
            co_return soap_response(
                200, write_wsdl(*node_.directory.local_directory(), node_.endpoint()));
        }
        if (head.method != "POST") {
            throw Error(Reason::MethodNotAllowed,
                        "POST a SOAP 1.1 message here, or GET it with ?wsdl.");
        }
        body_ = co_await read_at_most(node_, request_, node_.settings.limits.message_size);
        package_ = open_package(head.headers, body_);
        envelope_ = read_envelope(package_.envelope, package_.charset);
        if (!is_ebxml(envelope_)) {
            call_ = read_addressing(envelope_);
            co_return co_await provide(node_, envelope_, package_, holders_, caller_.client);
        }
        arrival_.emplace(Arrival{package_, envelope_, read_header(envelope_), "", caller_.client});
        const auto signal = co_await receive(node_, *arrival_, holders_);
        co_return signal ? soap_response(200, write_package(*signal).body) : net::Response{202};
    }

    Task<net::Response> refuse(const Error& error) override {
        const core::RefusedRequest refused{
            .action = holders_.empty() ? "MHS" : "MHS request of " + holders_.front().id,
            .target = arrival_ ? arrival_->header.to : "this server",
            .message_id =
                arrival_ ? arrival_->header.message_id : call_.value_or(Addressing()).message_id};
        co_await node_.services.refusals.record(caller_, refused, error);
        if (!arrival_) {
            co_return fault_response(error);
        }
        const auto& header = arrival_->header;
        const auto envelope = write_errors(
            header.answered_by("MessageError", node_.services.clock.now()), ebxml_error_for(error));
        co_await send_error_back(node_, *arrival_, envelope);
        if (is_owed_a_fault(error)) {
            co_return fault_response(error);
        }
        // A sender that expects no signal on this connection gets 500, so that it does not take the
        // status for success.
        co_return soap_response(header.requests.sync_reply ? 200 : 500,
                                write_package(envelope).body);
    }

private:
    // Answers with a SOAP fault (MHS 2.8.1).
    net::Response fault_response(const Error& error) const {
        auto envelope = fault_envelope(call_ ? web_service_fault_for(error) : fault_for(error));
        // A fault in web service mode has addressing headers too (MHS 2.6.5.3).
        if (call_) {
            add_addressing(envelope,
                           call_->answered_by(std::string(wsa.uri) + "/fault", node_.endpoint()));
        }
        const bool precedes_soap =
            error.reason() == Reason::Forbidden || error.reason() == Reason::MethodNotAllowed;
        auto response = soap_response(precedes_soap ? http::status_of(error.reason()) : 500,
                                      write_package(envelope).body);
        if (error.reason() == Reason::MethodNotAllowed) {
            response.headers.add("Allow", "POST");
        }
        return response;
    }

    Node& node_;
    net::Request& request_;
    core::Caller caller_;
    std::vector<Party> holders_;
    std::string body_;
    Package package_;
    xml::Element envelope_;
    /// Once the mode is known, `arrival_` is set for ebXML or `call_` for a web service.
    std::optional<Arrival> arrival_;
    std::optional<Addressing> call_;
};

/// Handles one request from one of our users, and any request while MHS is off.
class UserRequestHandler final : public http::Refuser {
public:
    UserRequestHandler(Node& node, net::Request& request)
        : node_(node),
          request_(request),
          path_(http::path_of(request.head().target)),
          caller_{.client = request.client().address.str()} {}

    Task<net::Response> serve() {
        const auto& head = request_.head();
        const bool is_call = path_ == "/mhs/calls";
        const bool is_known = is_call || path_ == "/mhs/messages";
        if (is_known && head.method != "POST") {
            throw Error(Reason::MethodNotAllowed, "This resource takes POST.");
        }
        if (!node_.settings.enabled || !is_known) {
            throw node_.settings.enabled
                ? Error(Reason::NotFound,
                        "There is no such resource. There are /mhs/messages and /mhs/calls.")
                : Error(Reason::NotFound,
                        "This server is no MHS node. Its operator can set mhs.enabled.");
        }
        co_await http::require_login(node_.services, request_, caller_);
        // A page of another origin cannot send this type with a browser's stored login.
        if (head.headers.media_type() != http::media::json) {
            throw Error(Reason::UnsupportedMediaType,
                        "The Content-Type is {}. Send application/json.",
                        excerpt(head.headers.media_type()));
        }
        // The limit is tripled, because JSON may escape a character of two bytes as six.
        auto input = http::Input::from_json(
            co_await read_at_most(node_, request_, 3 * node_.settings.limits.message_size));
        if (is_call) {
            co_return co_await call_service(node_, caller_, input);
        }
        co_return co_await send_message(node_, caller_, input, request_);
    }

    Task<net::Response> refuse(const Error& error) override {
        if (caller_.account || error.reason() == Reason::LoginFailed) {
            const core::RefusedRequest refused{"POST " + path_, "this server"};
            co_await node_.services.refusals.record(caller_, refused, error);
        }
        auto response = http::bare_refusal(error);
        if (error.reason() == Reason::MethodNotAllowed) {
            response.headers.add("Allow", "POST");
        }
        response.headers.add("Content-Type", "application/problem+json");
        response.body = boost::json::serialize(http::problem_json(error, response.status)) + '\n';
        co_return response;
    }

private:
    Node& node_;
    net::Request& request_;
    std::string path_;
    core::Caller caller_;
};

}  // namespace

Door::Door(const http::Context& context, std::vector<Bytes> tls_roots, Settings settings)
    : node_(context.services, context.dialer, context.client, context.own_tls, std::move(tls_roots),
            context.base_url, std::move(settings)) {
    context.services.extensions.add_job_handler(ebxml_jobs, sender_);
}

void Door::start() {
    node_.services.extensions.add_periodic_task([this] { return forget_old_ids(node_.services); },
                                                std::chrono::seconds(1));
}

bool Door::takes(const net::RequestHead& head) const {
    return (http::path_of(head.target) + '/').starts_with(std::string(root_path) + '/');
}

Task<net::Response> Door::handle(net::Request& request) {
    if (node_.settings.enabled && http::path_of(request.head().target) == root_path) {
        PeerRequestHandler handler(node_, request);
        co_return co_await http::answer_or_refuse(handler.serve(), handler);
    }
    UserRequestHandler handler(node_, request);
    co_return co_await http::answer_or_refuse(handler.serve(), handler);
}

}  // namespace hisp::mhs
