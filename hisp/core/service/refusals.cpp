#include "hisp/core/service/refusals.h"

#include "base/log.h"
#include "hisp/core/audit/audit.h"
#include "hisp/core/audit/events.h"
#include "hisp/core/audit/traffic.h"
#include "mime/headers.h"
#include "store/store.h"

namespace hisp::core {
namespace {

/// Some programs send their login only when asked, and our own troubles are nobody's fault.
bool is_blameless(const Error& error) {
    return error.reason() == Reason::LoginRequired || error.reason() == Reason::MailboxFull ||
           error.is_server_fault();
}

}  // namespace

void Refusals::require_not_throttled(const Caller& caller) const {
    if (!caller.account && stranger_refusals_.blocks(caller.client_key(), clock_.instant())) {
        throw Error(Reason::Throttled,
                    "Too much from this address has been refused. Try again later.");
    }
}

std::optional<Address> claimed_sender_of(std::string_view message) {
    try {
        return mime::sender_of(mime::Entity::parse_leniently(message));
    } catch (const Error&) {
        return std::nullopt;
    }
}

Task<> Refusals::record(const Caller& caller, const RefusedRequest& refused, const Error& error) {
    const auto& cause = error.root_cause();
    metrics_.count_refusal(cause.reason());

    if (!take_account_of(caller, error)) {
        co_return;
    }
    AuditRecord entry{.target = refused.target,
                      .message_id = refused.message_id,
                      .reason = std::string(cause.code()),
                      .detail = refused.action + ": " + cause.detail(),
                      .transfer = refused.transfer};
    const bool is_inbound =
        refused.is_mail && !caller.account && error.reason() != Reason::LoginFailed &&
        error.reason() != Reason::LoginRequired && error.reason() != Reason::Throttled;
    if (is_inbound) {
        entry.transfer = {
            .side = Side::Destination, .source = "unverified", .destination = refused.target};
        if (refused.claimed_sender) {
            entry.detail += fmt::format(" It claims to be from {}.", refused.claimed_sender->str());
        }
    }
    const auto& event =
        error.reason() == Reason::LoginFailed ? events::login_failed : events::refused;
    entry.event = event.name.str();
    entry.actor = caller.actor().name;
    entry.client = caller.client;
    log::write(log::Level::Warning, entry.detail, log_fields(entry));
    try {
        co_await store_.write([&](store::Writer& writer) {
            const auto change = caller.change_in(writer, clock_);
            change.note(event, entry);
            if (is_inbound) {
                count_traffic(change, Traffic::Refused);
            }
        });
    } catch (const std::exception& failure) {
        log::error("Cannot write to the audit trail: {}", failure.what());
    }
}

/// Counts a refusal against an anonymous client. Returns false if the refusal is not to be
/// recorded, because a flood must not fill the disk.
bool Refusals::take_account_of(const Caller& caller, const Error& error) {
    const auto client = caller.client_key();
    const auto now = clock_.instant();
    if (error.reason() == Reason::Throttled) {
        return throttle_records_.allows(client, now);
    }
    // Failed logins have a throttle of their own.
    if (caller.account || error.reason() == Reason::LoginFailed) {
        return true;
    }
    if (is_blameless(error)) {
        return blameless_records_.allows(client, now);
    }
    const bool was_welcome = !stranger_refusals_.blocks(client, now);
    // The penalty is capped, since a request that is refused before its body is read costs nothing.
    if (stranger_refusals_.wait_of(client, now) < std::chrono::minutes(10)) {
        stranger_refusals_.count(client, now);
    }
    return was_welcome;
}

void Refusals::count_against(const Caller& stranger) {
    stranger_refusals_.count(stranger.client_key(), clock_.instant());
}

}  // namespace hisp::core
