#include "hisp/core/verification.h"

#include "hisp/core/accounts.h"
#include "hisp/core/domains.h"
#include "smime/envelope.h"

namespace hisp::core {
namespace {

constexpr Duration discovery_wait = std::chrono::seconds(5);

/// A fault of ours is no verdict on the message: the sender has to try again.
[[noreturn]] void refuse(const Error& cause) {
    const auto reason = cause.reason();
    const bool ours =
        reason == Reason::StoreFailure || reason == Reason::StoreFull || reason == Reason::Internal;
    throw ours ? cause : not_verified(cause);
}

Task<certs::Certificates> discover(Core& core, const Address& sender) {
    std::optional<Route> route;
    auto published = core.store.read([&](store::Reader& reader) {
        route = is_hosted(reader, sender.domain())
                    ? std::nullopt
                    : std::optional(core.trust.route(reader, sender.domain()));
        const auto account = find_account(reader, sender);
        return account ? core.trust.published(reader, *account, core.clock.now())
                       : certs::Certificates();
    });
    if (!route) {
        co_return published;
    }
    co_return co_await core.discovery.fetch(*route, sender, discovery_wait,
                                            Discovery::Memory::Leave);
}

Task<smime::Opened> open_or_explain(Core& core, const mime::Entity& sealed,
                                    const certs::LocalParty& receiver) {
    smime::Opening opening(sealed, receiver, core.settings.trust);
    std::optional<Error> refusal;
    try {
        co_return opening.finish({}, core.clock.now());
    } catch (const Error& error) {
        if (!opening.discovery_may_cure(error)) {
            throw;
        }
        refusal = error;
    }
    const auto sender = opening.claimed_sender();
    certs::Certificates discovered;
    try {
        discovered = co_await discover(core, sender);
    } catch (const Error& error) {
        throw Error(refusal->reason(), "{} The sender's certificates could not be fetched: {}",
                    refusal->detail(), error.detail());
    }
    co_return opening.finish(discovered, core.clock.now());
}

}  // namespace

Error not_verified(const Error& cause) {
    return Error(Reason::NotVerified,
                 "The message could not be decrypted or verified. The operator finds the cause "
                 "with `hisp audit list`.")
        .because(cause);
}

Task<smime::Opened> open_sealed(Core& core, const mime::Entity& sealed, const Address& receiver,
                                Direction direction) {
    const auto party = core.store.read(
        [&](store::Reader& reader) { return core.trust.party(reader, receiver, direction); });
    try {
        co_return co_await open_or_explain(core, sealed, party);
    } catch (const Error& cause) {
        refuse(cause);
    }
}

void require_envelope(const mime::Entity& sealed) {
    try {
        smime::Envelope(sealed).require_strength(certs::Strength::Current);
    } catch (const Error& cause) {
        refuse(cause);
    }
}

void require_sealed_for(Core& core, const mime::Entity& sealed, const Account& account) {
    const auto published = core.store.read([&](store::Reader& reader) {
        return core.trust.published(reader, account, core.clock.now());
    });
    try {
        const smime::Envelope envelope(sealed);
        envelope.require_strength(core.settings.trust.receiving);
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
