#include "hisp/doors/rest/resources.h"

#include <algorithm>

#include "base/text.h"
#include "base/unicode.h"
#include "hisp/core/mailstore/pages.h"
#include "hisp/core/mailstore/records.h"
#include "hisp/core/service/refusals.h"
#include "hisp/core/service/statuses.h"
#include "hisp/core/service/wait_mode.h"
#include "hisp/doors/http/status.h"
#include "hisp/doors/rest/json_forms.h"
#include "hisp/doors/rest/transport.h"

namespace hisp::rest {
namespace {

constexpr std::size_t max_page_size = 500;
constexpr std::size_t max_status_bytes = std::size_t{1} << 20U;

net::Response document(std::string_view type, std::string body, int status = 200) {
    return {status, {{"Content-Type", std::string(type)}}, std::move(body)};
}

/// Negotiates the media type of the response. `native` is the one that the Direct REST
/// specification gives the resource, and wins a tie.
std::optional<std::string_view> preferred_form(const Exchange& exchange, std::string_view native) {
    const auto& headers = exchange.request.head().headers;
    std::vector<std::string_view> offers{native, http::media::json};
    if (native == http::media::message && headers.has_token("Accept", http::media::message_822)) {
        offers.insert(offers.begin(), http::media::message_822);
    }
    return net::negotiate(headers, offers);
}

bool chooses_json(const Exchange& exchange, std::string_view native) {
    const auto form = preferred_form(exchange, native);
    if (!form) {
        throw Error(Reason::NotAcceptable, "This resource comes as {} or {}. Accept one of them.",
                    native, http::media::json);
    }
    return form == http::media::json;
}

/// Answers a POST or a PUT. The Direct REST specification gives these no response body, so only a
/// caller who asks for JSON gets one.
net::Response acknowledgement(const Exchange& exchange, int status, const core::Message& message) {
    return preferred_form(exchange, http::media::message) == http::media::json
               ? document(http::media::json, status_json({message}), status)
               : http::bare_response(status);
}

void require_message_type(const Exchange& exchange) {
    const auto type = exchange.request.head().headers.media_type();
    if (type != http::media::message && type != http::media::message_822 &&
        type != "application/pkcs7-mime") {
        throw Error(Reason::UnsupportedMediaType,
                    "The Content-Type is {}. Send a whole message as {}.", excerpt(type),
                    http::media::message);
    }
}

// A caller declines to wait with `Prefer: respond-async` (RFC 7240 4.1).
core::WaitMode wait_mode_of(const Exchange& exchange) {
    return exchange.request.head().headers.has_token("Prefer", "respond-async")
               ? core::WaitMode::DoNotWait
               : core::WaitMode::Wait;
}

std::optional<std::uint64_t> number_parameter(const http::Target& target, const std::string& key) {
    const auto text = target.parameter(key);
    const auto number = text ? parse_unsigned(*text) : std::nullopt;
    if (text && !number) {
        throw Error(Reason::InvalidArgument, "The parameter {} has to be a whole number.", key);
    }
    return number;
}

core::PageQuery page_query(const http::Target& target) {
    core::PageQuery query{.before = target.parameter("before").value_or("")};
    const auto status = to_lower(target.parameter("status").value_or("new"));
    const auto box = target.parameter("box").value_or("inbox");
    query.limit = std::min<std::size_t>(number_parameter(target, "limit").value_or(query.limit),
                                        max_page_size);
    if ((status != "new" && status != "all") || (box != "inbox" && box != "sent") ||
        query.limit == 0 || query.before.size() > 64 ||
        !std::ranges::all_of(query.before, is_alphanumeric)) {
        throw Error(Reason::InvalidArgument,
                    "The list takes status=new or all, box=inbox or sent, a limit from 1, and the "
                    "`before` of a next link.");
    }
    if (box == "sent") {
        query.box = core::Box::Sent;
    } else if (status == "all") {
        query.box = core::Box::Received;
    }
    return query;
}

std::string page_url(const Exchange& exchange, const core::PageQuery& query) {
    std::vector<std::string> parameters;
    if (query.box != core::Box::New) {
        parameters.emplace_back(query.box == core::Box::Sent ? "box=sent" : "status=all");
    }
    if (query.limit != core::PageQuery().limit) {
        parameters.push_back(fmt::format("limit={}", query.limit));
    }
    if (!query.before.empty()) {
        parameters.push_back("before=" + query.before);
    }
    return exchange.base + http::messages_path(exchange.target.name.recipient) +
           (parameters.empty() ? "" : "?") + join(parameters, "&");
}

}  // namespace

Task<net::Response> get_certs(Exchange& exchange) {
    const auto& address = exchange.target.name.recipient;
    const auto certificates = exchange.services.trust_queries.published_certificates(address);
    co_return chooses_json(exchange, http::media::atom)
        ? document(http::media::json, certs_json(address, certificates))
        : document(http::media::atom,
                   certs_feed(exchange.base, address, certificates, exchange.services.clock.now()));
}

Task<net::Response> get_messages(Exchange& exchange) {
    const bool json = chooses_json(exchange, http::media::atom);
    auto query = page_query(exchange.target);
    Listing listing{.owner = exchange.target.name.recipient, .self = page_url(exchange, query)};
    listing.page = co_await exchange.services.mailboxes.list(exchange.caller, listing.owner, query);
    if (!listing.page.next.empty()) {
        query.before = listing.page.next;
        listing.next = page_url(exchange, query);
    }
    co_return json ? document(http::media::json, messages_json(exchange.base, listing))
                   : document(http::media::atom,
                              messages_feed(exchange.base, listing, exchange.services.clock.now()));
}

Task<net::Response> post_message(Exchange& exchange) {
    auto& name = exchange.target.name;
    const auto limit = exchange.services.intake.admit_message(exchange.caller, name.recipient);
    require_message_type(exchange);
    std::string body;
    try {
        body = co_await exchange.request.read_body(limit, exchange.caller.as_sender());
    } catch (const Error& error) {
        throw error.reason() == Reason::MessageTooLarge ? exchange.services.intake.too_large()
                                                        : error;
    }
    if (!exchange.caller.account) {
        exchange.claimed_sender = core::claimed_sender_of(body);
    }
    const auto deadline = exchange.services.deadline_for(wait_mode_of(exchange));
    auto posted = co_await exchange.services.intake.post_message(
        exchange.caller, name.recipient, std::move(body), rest_protocol, deadline);
    exchange.request.forget_body();
    co_await exchange.services.intake.await_answer(posted, deadline);
    name.id = posted.message.id;
    exchange.extra_headers.add("Location", exchange.base + http::message_path(name));
    if (posted.refusal) {
        throw Error(*posted.refusal);
    }
    co_return acknowledgement(exchange, posted.has_arrived ? 201 : 202, posted.message);
}

Task<net::Response> get_message(Exchange& exchange) {
    const bool json = chooses_json(exchange, http::media::message);
    auto fetched =
        co_await exchange.services.mailboxes.fetch(exchange.caller, exchange.target.name);
    co_return json ? document(http::media::json, message_json(exchange.base, fetched))
                   : document(http::media::message, std::move(fetched.body));
}

Task<net::Response> get_status(Exchange& exchange) {
    const auto& name = exchange.target.name;
    if (chooses_json(exchange, http::media::message)) {
        const auto status = co_await exchange.services.mailboxes.read_status(exchange.caller, name);
        co_return document(http::media::json, status_json(status));
    }
    const auto sealed = number_parameter(exchange.target, "sealed");
    auto report =
        co_await exchange.services.mailboxes.read_status_report(exchange.caller, name, sealed);
    co_return document(http::media::message, std::move(report));
}

Task<net::Response> put_status(Exchange& exchange) {
    exchange.services.refusals.require_not_throttled(exchange.caller);
    const auto& name = exchange.target.name;
    const auto wait_mode = wait_mode_of(exchange);
    core::StatusUpdate update;
    if (exchange.request.head().headers.media_type() == http::media::json) {
        exchange.caller.require_login();
        const auto body =
            co_await exchange.request.read_body(max_status_bytes, exchange.caller.as_sender());
        const auto notice = parse_notice(body);
        update = co_await exchange.services.statuses.set(exchange.caller, name, notice, wait_mode);
    } else {
        require_message_type(exchange);
        auto body =
            co_await exchange.request.read_body(max_status_bytes, exchange.caller.as_sender());
        update = co_await exchange.services.statuses.put_report(exchange.caller, name,
                                                                std::move(body), wait_mode);
    }
    if (update.pending) {
        exchange.extra_headers.add("Location",
                                   exchange.base + http::operation_path(*update.pending));
    }
    co_return acknowledgement(exchange, update.pending ? 202 : 200, update.message);
}

// The Direct REST specification lets this URI answer with nothing but a status code.
Task<net::Response> get_operation(Exchange& exchange) {
    const auto operation = exchange.services.statuses.pending_update(exchange.target.operation);
    if (!operation || !operation->finished) {
        co_return http::bare_response(operation ? 202 : 404);
    }
    const int own_status = operation->failure ? http::status_of(*operation->failure) : 200;
    co_return http::bare_response(static_cast<int>(operation->peer_status.value_or(own_status)));
}

Task<net::Response> get_health(Exchange& exchange) {
    co_await exchange.services.health.require_healthy();
    co_return preferred_form(exchange, "text/plain") == http::media::json
        ? document(http::media::json, "{\"status\":\"ok\"}\n")
        : document("text/plain; charset=utf-8", "ok\n");
}

Task<net::Response> get_metrics(Exchange& exchange) {
    co_return document("text/plain; version=0.0.4; charset=utf-8",
                       exchange.services.health.read_metrics(exchange.caller));
}

}  // namespace hisp::rest
