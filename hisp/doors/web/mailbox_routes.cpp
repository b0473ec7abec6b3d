#include "base/text.h"
#include "hisp/core/mailstore/pages.h"
#include "hisp/core/mailstore/records.h"
#include "hisp/core/service/mailboxes.h"
#include "hisp/core/service/wait_mode.h"
#include "hisp/doors/http/json.h"
#include "hisp/doors/web/message_json.h"

namespace hisp::web {
namespace {

namespace json = boost::json;
using core::Box;

constexpr std::size_t max_page_size = 500;
constexpr std::uint64_t usual_wait_seconds = 25;
constexpr std::uint64_t longest_wait_seconds = 120;

Box box_in(const Input& input) {
    static const Names<Box> boxes{{Box::Inbox, "inbox"},
                                  {Box::Archive, "archive"},
                                  {Box::Sent, "sent"},
                                  {Box::New, "unread"},
                                  {Box::Received, "received"}};
    const auto box = boxes.find(input.has("box") ? input.text("box") : "inbox");
    if (!box) {
        throw Error(Reason::InvalidArgument,
                    "The box is inbox, archive, sent, unread or received.");
    }
    return *box;
}

core::PageQuery page_query(const Input& input) {
    const auto box = box_in(input);
    return {box,
            input.cursor(),
            input.number("limit", core::PageQuery().limit, max_page_size),
            {input.text("correspondent"), input.text("subject"), input.text("q"),
             input.time("since"), input.time("until")},
            box == Box::Sent};
}

Task<net::Response> list_mailboxes(Exchange& exchange) {
    const auto describe = [](const core::MailboxSummary& summary) {
        const auto& [account, state, used] = summary;
        return json::object{
            {"address", account.address.str()},
            {"unread", state.unread},
            {"newest", or_null(state.newest)},
            {"used", used},
            {"quota", account.quota > 0 ? json::value(account.quota) : json::value()},
            {"can_send", !account.disabled && !account.end_to_end}};
    };
    co_return listing(
        http::list_of(exchange.services.mailboxes.summaries(exchange.caller), describe));
}

Task<> await_new_mail(Exchange& exchange) {
    const auto& input = exchange.input;
    const std::chrono::seconds wait(input.number("wait", usual_wait_seconds, longest_wait_seconds));
    return exchange.services.mailboxes.await_mail(
        exchange.caller, input.text("seen"), exchange.services.clock.instant() + wait,
        [&request = exchange.request] { return request.is_abandoned(); });
}

Task<net::Response> get_mail_mark(Exchange& exchange) {
    const auto mark = exchange.services.mailboxes.mail_mark(exchange.caller);
    co_return json_response({{"mark", mark}});
}

Task<net::Response> list_messages(Exchange& exchange) {
    const auto mailbox = exchange.address();
    const auto query = page_query(exchange.input);
    const auto page = co_await exchange.services.mailboxes.list(exchange.caller, mailbox, query);
    auto items = summaries_json(exchange, page.messages);
    co_return json_response({{"items", std::move(items)}, {"next", or_null(page.next)}});
}

Task<net::Response> list_correspondents(Exchange& exchange) {
    const auto others =
        exchange.services.mailboxes.correspondents(exchange.caller, exchange.address());
    co_return listing(http::list_of(others, std::mem_fn(&Address::str)));
}

Task<net::Response> get_message(Exchange& exchange) {
    const auto entry = entry_of(exchange);
    const auto fetched = co_await exchange.services.mailboxes.fetch(exchange.caller, entry);
    const auto copies =
        exchange.services.mailboxes.with_copies(entry.mailbox, {fetched.message}).at(0).copies;
    co_return json_response(message_json(exchange.base, entry.mailbox, fetched, copies));
}

Task<net::Response> get_recipients(Exchange& exchange) {
    const auto entry = entry_of(exchange);
    const auto statuses =
        co_await exchange.services.mailboxes.read_statuses(exchange.caller, entry);
    co_return json_response({{"items", http::list_of(statuses, recipient_json)}});
}

Task<net::Response> edit_message(Exchange& exchange) {
    const auto& input = exchange.input;
    const auto entry = entry_of(exchange);
    const auto message = exchange.services.mailboxes.record_of(exchange.caller, entry);
    const bool archived = input.flag("archived");
    if (input.has("state")) {
        const auto state = mdn::state_names.find(input.text("state"));
        if (state < mdn::State::Delivered || message.to != entry.mailbox) {
            throw Error(Reason::InvalidArgument,
                        "The recipient may set the state delivered, read or failed.");
        }
        const core::MessageName name{message.to, message.id};
        const mdn::Notice notice{*state, {Reason::RecipientFailed, input.text("reason")}};
        const auto update = co_await exchange.services.statuses.set(exchange.caller, name, notice,
                                                                    core::WaitMode::DoNotWait);
        if (const auto now = update.message.delivery.state();
            state > mdn::State::Delivered && now != state) {
            throw Error(Reason::InvalidArgument,
                        "The message is {} already, which is final. Write to its sender.",
                        mdn::state_names.of(now));
        }
    }
    if (input.has("archived")) {
        co_await exchange.services.mailboxes.archive(exchange.caller, entry, archived);
    }
    co_return no_content();
}

Task<net::Response> delete_message(Exchange& exchange) {
    const auto entry = entry_of(exchange);
    std::optional<core::Party> party;
    if (exchange.input.has("box")) {
        party = box_in(exchange.input) == Box::Sent ? core::Party::Sender : core::Party::Recipient;
    }
    co_await exchange.services.mailboxes.remove(exchange.caller, entry, party);
    co_return no_content();
}

}  // namespace

Routes mailbox_routes() {
    constexpr std::string_view message = "/mailboxes/{address}/messages/{key}";
    return {
        {"GET", "/mailboxes", Access::User, list_mailboxes},
        {.method = "GET",
         .path = "/new-mail",
         .access = Access::User,
         .serve = get_mail_mark,
         .fields = "seen wait",
         .wait = await_new_mail},
        {"GET", "/mailboxes/{address}/messages", Access::User, list_messages,
         "box q correspondent subject since until before limit"},
        {"GET", "/mailboxes/{address}/correspondents", Access::User, list_correspondents},
        {"GET", message, Access::User, get_message},
        {"PATCH", message, Access::User, edit_message, "state reason archived"},
        {"DELETE", message, Access::User, delete_message, "box"},
        {"GET", "/mailboxes/{address}/messages/{key}/recipients", Access::User, get_recipients},
    };
}

}  // namespace hisp::web
