#include "hisp/core/trust/verification.h"

#include <algorithm>

#include "certs/binding.h"
#include "hisp/core/queue/timekeeping.h"
#include "hisp/core/registry/accounts.h"
#include "hisp/core/registry/domains.h"
#include "hisp/core/trust/discovery.h"
#include "hisp/core/trust/lookup_cache.h"
#include "mdn/report.h"
#include "smime/envelope.h"
#include "store/store.h"

namespace hisp::core {
namespace {

constexpr Duration discovery_wait = std::chrono::seconds(8);

/// Throws not_verified(), unless the fault is this server's, in which case the sender should retry.
[[noreturn]] void refuse(const Error& cause) {
    throw cause.is_server_fault() ? cause : not_verified(cause);
}

/// Returns a recipient whom the report is about and to whom its signer is bound. The From does not
/// count, as it is often `MAILER-DAEMON` or in the HISP's own domain.
std::optional<Address> recipient_to_speak_for(const smime::Signed& report) {
    try {
        for (const auto& outcome : mdn::read_report(report.signed_part).outcomes) {
            for (const auto& recipient : outcome.recipients) {
                if (std::ranges::any_of(report.signers, [&](const certs::Certificate& signer) {
                        return certs::binding_of(signer, recipient) != certs::Binding::None;
                    })) {
                    return recipient;
                }
            }
        }
    } catch (const Error&) {
        // A malformed report is refused later, once its signer is known.
    }
    return std::nullopt;
}

class Verifier {
public:
    Verifier(Trust& trust, const mime::Entity& sealed, const Address& receiver, Expected expected)
        : trust_(trust),
          expected_(expected),
          receiver_(party(receiver, Direction::Incoming)),
          opening_(sealed, receiver_, trust.policy) {}

    Task<smime::Opened> run() {
        const certs::Certificates nothing;
        co_await attempt(nothing);
        if (!signer_path_ && opening_.discovery_may_cure(refusal_.value())) {
            co_await discover_and_attempt(opening_.claimed_sender());
        }
        if (!signer_path_) {
            throw Error(refusal_.value());
        }
        co_return std::move(opening_).accept(std::move(*signer_path_), sender_);
    }

private:
    certs::LocalParty party(const Address& address, Direction direction) {
        return trust_.store.read_one(
            [&](store::Reader& reader) { return trust_.cache.party(reader, address, direction); });
    }

    Task<> attempt(const certs::Certificates& discovered) {
        try {
            const auto verified = opening_.verify(discovered);
            const bool is_report = expected_ == Expected::MessageOrReport
                                       ? mdn::is_report(verified.signed_part)
                                       : expected_ == Expected::Report;
            const auto judge =
                party(receiver_.address, is_report ? Direction::Both : Direction::Incoming);
            const auto subject = is_report ? recipient_to_speak_for(verified) : std::nullopt;
            sender_ = subject ? *subject : opening_.claimed_sender();
            signer_path_ = co_await trust_.validator.require_trusted_signer(
                judge, sender_, verified.signers, verified.intermediates);
        } catch (const Error& error) {
            refusal_ = Error(refusal_ ? certs::closer_refusal(error, *refusal_) : error);
        }
    }

    Task<> discover_and_attempt(const Address& sender) {
        Discovery::Query query{.address = sender,
                               .deadline = trust_.clock.instant() + discovery_wait,
                               .recall = Discovery::Recall::AskAgain,
                               .cache_use = CacheUse::Leave};
        const auto hosted =
            trust_.store.read([&](store::Reader& reader) -> std::optional<certs::Certificates> {
                if (!is_hosted(reader, sender.domain())) {
                    query.route = trust_.cache.route(reader, sender.domain());
                    return std::nullopt;
                }
                const auto account = find_account(reader, sender);
                return account ? trust_.cache.published(reader, *account, trust_.clock.now())
                               : certs::Certificates();
            });
        if (hosted) {
            co_await attempt(*hosted);
            co_return;
        }
        Discovery::Search search(trust_.discovery, query);
        try {
            while (!signer_path_) {
                const auto found = co_await search.next();
                if (!found) {
                    throw search.failure();
                }
                co_await attempt(*found);
            }
        } catch (const Error& error) {
            // A discovery failure is temporary only if the signature came without its certificate.
            const bool is_temporary = error.temporary() && !opening_.carries_its_signers();
            refusal_ = Error(is_temporary ? error.reason() : refusal_.value().reason(),
                             "{} The sender's published certificates did not help: {}",
                             refusal_.value().detail(), error.detail());
        }
    }

    Trust& trust_;
    Expected expected_;
    certs::LocalParty receiver_;
    smime::Opening opening_;
    std::optional<certs::Certificates> signer_path_;
    Address sender_;
    std::optional<Error> refusal_;
};

}  // namespace

Error not_verified(const Error& cause) {
    return Error(Reason::NotVerified,
                 "The message could not be decrypted or verified. The operator finds the cause "
                 "with `hisp audit list`.")
        .because(cause);
}

Task<smime::Opened> open_sealed(Trust& trust, const mime::Entity& sealed, const Address& receiver,
                                Expected expected) {
    try {
        Verifier verifier(trust, sealed, receiver, expected);
        co_return co_await verifier.run();
    } catch (const Error& cause) {
        refuse(unless_clock_is_in_doubt(cause, trust.clock));
    }
}

void require_enveloped_data(const mime::Entity& sealed) {
    try {
        smime::Envelope(sealed).require_strength(certs::Strength::Current);
    } catch (const Error& cause) {
        refuse(cause);
    }
}

void require_sealed_for(Trust& trust, const mime::Entity& sealed, const Account& account) {
    const auto published = trust.store.read([&](store::Reader& reader) {
        return trust.cache.published(reader, account, trust.clock.now());
    });
    try {
        const smime::Envelope envelope(sealed);
        envelope.require_strength(trust.policy.receiving);
        for (const auto& certificate : published) {
            if (envelope.is_for(certificate) &&
                certs::binding_of(certificate, account.address) != certs::Binding::None) {
                return;
            }
        }
        throw Error(Reason::NoDecryptionKey,
                    "The message is not encrypted to a certificate of the end-to-end address {}.",
                    account.address.str());
    } catch (const Error& cause) {
        refuse(cause);
    }
}

}  // namespace hisp::core
