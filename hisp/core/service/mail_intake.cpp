
#include "hisp/core/auth/caller.h"
#include "hisp/core/mailstore/mailed_reports.h"
#include "hisp/core/registry/accounts.h"
#include "hisp/core/registry/domains.h"
#include "hisp/core/registry/records.h"
#include "hisp/core/service/intake.h"
#include "hisp/core/service/posting.h"
#include "hisp/core/service/refusals.h"
#include "hisp/core/service/wait_mode.h"
#include "hisp/core/trust/protocol.h"
#include "hisp/core/trust/trust.h"
#include "hisp/core/trust/verification.h"
#include "mime/headers.h"
#include "mime/stray_lines.h"
#include "smime/envelope.h"
#include "store/store.h"

namespace hisp::core {
namespace {

using Failures = std::vector<std::pair<Address, Error>>;

bool is_temporary(const Failures::value_type& failure) {
    return failure.second.root_cause().temporary();
}

/// Throws one of the failures, preferring a temporary one: a retry is harmless, and
/// giving up is not.
[[noreturn]] void throw_one_of(const Failures& failures) {
    const auto passing = std::ranges::find_if(failures, is_temporary);
    throw Error((passing != failures.end() ? *passing : failures.front()).second);
}

std::optional<mdn::Report> as_bounce(std::string_view message) {
    try {
        if (mdn::is_report(message)) {
            auto report = mdn::read_report(message);
            return report.is_dsn ? std::optional(std::move(report)) : std::nullopt;
        }
    } catch (const Error&) {
        // A malformed bounce is refused like all other mail that is not sealed.
    }
    return std::nullopt;
}

/// One message from outside, on its way into mailboxes.
class Arrival {
public:
    Arrival(const Intake::Rooms& rooms, const Caller& caller, const Protocol& protocol,
            std::string_view bytes)
        : rooms_(rooms),
          caller_(caller),
          protocol_(protocol),
          bytes_(bytes),
          outer_(mime::Entity::parse(bytes)) {}

    /// Delivers the message to one recipient. The last one takes the opened message without a copy.
    Task<> deliver_to(const Address& recipient, bool is_last) {
        const Posting posting{rooms_, caller_, recipient, Instant::max(), &protocol_};
        if (const auto bounce = as_bounce(bytes_)) {
            co_await take_bounce(recipient, *bounce);
            co_return;
        }
        const auto account = rooms_.store.read(
            [&](store::Reader& reader) { return require_recipient(reader, recipient); });
        PreparedMessage prepared;
        if (account.end_to_end) {
            require_sealed_for(rooms_.trust, outer_, account);
            prepared = prepare_kept_sealed(posting, std::string(bytes_));
        } else {
            co_await open_for(recipient);
            if (mdn::is_report(opened_.signed_part())) {
                co_await rooms_.store.write([&](store::Writer& writer) {
                    apply_mailed_report(caller_.change_in(writer, rooms_.clock), recipient,
                                        opened_);
                });
                co_return;
            }
            prepared = prepare_opened(posting, outer_, is_last ? std::move(opened_) : opened_);
        }
        prepared.record.seal_digest = seal_digest_of(outer_);
        co_await put_in_mailbox(posting, std::move(prepared));
    }

private:
    Task<> take_bounce(const Address& sender, const mdn::Report& bounce) {
        try {
            co_await rooms_.store.write([&](store::Writer& writer) {
                apply_bounce(caller_.change_in(writer, rooms_.clock), sender, bounce);
            });
        } catch (const Error& error) {
            throw error.temporary() ? error : not_verified(error);
        }
    }

    // The last result is reused for a recipient with the same anchors and keys.
    Task<> open_for(const Address& recipient) {
        auto grounds = recipient.domain().str();
        const auto party = rooms_.store.read([&](store::Reader& reader) {
            return rooms_.trust.cache.party(reader, recipient, Direction::Incoming);
        });
        for (const auto& identity : party.identities) {
            grounds += identity.certificate.fingerprint();
        }
        if (std::exchange(grounds_, grounds) != grounds) {
            refusal_ = nullptr;
            try {
                opened_ = co_await open_sealed(rooms_.trust, outer_, recipient,
                                               Expected::MessageOrReport);
            } catch (const std::exception&) {
                refusal_ = std::current_exception();
            }
        }
        if (refusal_) {
            std::rethrow_exception(refusal_);
        }
    }

    const Intake::Rooms& rooms_;
    const Caller& caller_;
    const Protocol& protocol_;
    std::string_view bytes_;
    mime::Entity outer_;
    /// The domain and certificates with which the message was last opened. The result follows.
    std::string grounds_;
    smime::Opened opened_;
    std::exception_ptr refusal_;
};

std::string tidied(std::string message) {
    message.erase(0, message.size() - mime::without_file_prefix(message).size());
    return mime::with_stray_lines_mended(message).value_or(std::move(message));
}

/// Gives a message that has no usable id a new one (RFC 6409 8.3). Returns true if it had one.
bool complete_id(std::string& message) {
    const auto headers = mime::Entity::parse(message);
    auto fields = mime::missing_id_field(headers, mime::IdSyntax::AsFoundInMail);
    if (fields.empty()) {
        return true;
    }
    fields += mime::fields_without(headers,
                                   [](const mime::Field& field) { return field.is("Message-ID"); });
    message.replace(0, headers.header_block().size(), fields + "\r\n");
    return false;
}

/// Adds a Bcc field if the headers do not name the recipient, who gets a blind copy (RFC 5321 7.2).
std::string addressed_to(const Address& recipient, const std::string& message) {
    return mime::find_recipient(mime::Entity::parse(message), recipient)
               ? message
               : "Bcc: " + recipient.as_written() + "\r\n" + message;
}

Task<> record_each(const Intake::Rooms& rooms, const Caller& caller, std::string_view message,
                   const Failures& failures) {
    for (const auto& [recipient, failure] : failures) {
        const RefusedRequest refused{.action = "mail",
                                     .target = recipient.str(),
                                     .is_mail = true,
                                     .claimed_sender = claimed_sender_of(message)};
        co_await rooms.refusals.record(caller, refused, failure);
    }
}

}  // namespace

Address Intake::postmaster() {
    const auto domains = rooms_.store.read(&list_domains);
    const auto oldest = std::ranges::min_element(domains, {}, &HostedDomain::created);
    auto address = oldest != domains.end() ? Address::try_parse("postmaster@" + oldest->name.str())
                                           : std::nullopt;
    if (!address) {
        throw Error(Reason::UnknownRecipient, "This server has no domain for a postmaster.");
    }
    return std::move(*address);
}

void Intake::admit_recipient(const Caller& caller, const Address& recipient) {
    rooms_.refusals.require_not_throttled(caller);
    rooms_.store.read([&](store::Reader& reader) {
        const bool is_ours = is_hosted(reader, recipient.domain());
        if (!is_ours && !caller.account) {
            throw Error(Reason::RelayDenied, "{} is not hosted here, and nothing is relayed.",
                        recipient.domain().str());
        }
        // RFC 5321 4.5.1 requires accepting postmaster. If it has no account, the message is
        // refused later.
        if (is_ours && recipient.local_part() != "postmaster") {
            require_recipient(reader, recipient);
        }
    });
}

Task<> Intake::receive_mail(const Caller& caller, const std::vector<Address>& recipients,
                            std::string bytes, const Protocol& protocol) {
    rooms_.refusals.require_not_throttled(caller);
    bytes = tidied(std::move(bytes));
    Arrival arrival(rooms_, caller, protocol, bytes);
    Failures failures;
    for (const auto& recipient : recipients) {
        try {
            co_await arrival.deliver_to(recipient, &recipient == &recipients.back());
        } catch (const Error& failure) {
            failures.emplace_back(recipient, failure);
        }
    }
    // When the sender retries, the recipients who have the message already get no second copy.
    if (failures.size() == recipients.size() || std::ranges::any_of(failures, is_temporary)) {
        throw_one_of(failures);
    }
    co_await record_each(rooms_, caller, bytes, failures);
}

Task<> Intake::submit_mail(const Caller& caller, const std::vector<Address>& recipients,
                           std::string bytes) {
    caller.require_login();
    bytes = tidied(std::move(bytes));
    // The id is added before the copies are made, so that all recipients get the same one.
    const bool had_an_id = complete_id(bytes);
    const auto plan_by = deadline_for(WaitMode::Wait, rooms_.clock, rooms_.settings);
    const auto posting_for = [&](const Address& recipient) {
        return Posting{.rooms = rooms_,
                       .caller = caller,
                       .recipient = recipient,
                       .plan_by = plan_by,
                       .has_envelope = true};
    };
    Failures failures;
    for (const auto& recipient : recipients) {
        const auto posting = posting_for(recipient);
        try {
            co_await post(posting, addressed_to(recipient, bytes));
        } catch (const Error& failure) {
            failures.emplace_back(recipient, failure);
        }
    }
    // A message without its own id must not be retried, as the other recipients would get it twice.
    if (failures.size() == recipients.size() ||
        (had_an_id && std::ranges::any_of(failures, is_temporary))) {
        throw_one_of(failures);
    }
    for (const auto& [recipient, failure] : failures) {
        const auto posting = posting_for(recipient);
        co_await keep_as_failed(posting, addressed_to(recipient, bytes), failure);
    }
    co_await record_each(rooms_, caller, bytes, failures);
}

}  // namespace hisp::core
