#include "hisp/core/check.h"

#include "base/text.h"
#include "hisp/core/accounts.h"
#include "hisp/core/domains.h"
#include "hisp/core/local_trust.h"
#include "hisp/core/mailbox.h"

namespace hisp::core {
namespace {

using Result = CheckStep::Result;

constexpr Duration discovery_wait = std::chrono::seconds(30);

std::string describe_chain(const certs::Certificates& path) {
    std::vector<std::string> names{path.front().label()};
    for (std::size_t link = 1; link < path.size(); ++link) {
        names.push_back(path[link].subject());
    }
    return join(names, " <- ");
}

/// Each step is begun as failed, and passed once its work has not thrown.
class Checker {
public:
    Checker(Core& core, const Address& from, const Address& to)
        : core_(core), from_(from), to_(to) {}

    Task<std::vector<CheckStep>> run() {
        try {
            co_await take_steps();
        } catch (const Error& error) {
            steps_.back().detail = error.detail();
            steps_.back().reason = error.reason();
        }
        co_return std::move(steps_);
    }

private:
    void begin(std::string name) { steps_.push_back({std::move(name), Result::Failed}); }
    void pass(std::string detail) {
        steps_.back() = {steps_.back().name, Result::Passed, std::move(detail)};
    }

    Task<> take_steps() {
        const auto sender = check_sender();
        const bool local = core_.store.read(
            [&](store::Reader& reader) { return is_hosted(reader, to_.domain()); });
        certs::Certificates found;
        if (local) {
            found = find_locally();
        } else {
            found = co_await discover();
        }
        check_certificates(sender, found);
        if (local) {
            begin("recipient");
            const auto account = core_.store.read(
                [&](store::Reader& reader) { return require_recipient(reader, to_); });
            pass(fmt::format(
                "{} trusts {}", to_.domain().str(),
                describe_chain(require_local_trust(core_, from_, account).signer_path)));
        } else {
            steps_.push_back({"recipient", Result::Noted,
                              fmt::format("whether {} trusts the signer shows only on sending",
                                          to_.domain().str())});
        }
    }

    certs::LocalParty check_sender() {
        begin("sender");
        auto [account, party] = core_.store.read([&](store::Reader& reader) {
            require_hosted(reader, from_.domain());
            return std::pair(require_account(reader, from_),
                             core_.trust.party(reader, from_, Direction::Outgoing));
        });
        if (account.disabled) {
            throw Error(Reason::NotSender, "{0} is disabled. Run `hisp user enable {0}`.",
                        from_.str());
        }
        if (account.end_to_end) {
            throw Error(Reason::EndToEndOnly,
                        "{} is an end-to-end address. Its own software chooses whom to trust.",
                        from_.str());
        }
        pass(fmt::format("{} has {} certificate(s) to sign with", from_.str(),
                         certs::usable_signers(party, core_.clock.now()).size()));
        return party;
    }

    certs::Certificates find_locally() {
        steps_.push_back({"route", Result::Passed, to_.domain().str() + " is hosted here"});
        begin("discovery");
        auto found = published_certificates(core_, to_);
        pass(fmt::format("{} certificate(s) held here", found.size()));
        return found;
    }

    Task<certs::Certificates> discover() {
        const auto route = core_.store.read(
            [&](store::Reader& reader) { return core_.trust.route(reader, to_.domain()); });
        steps_.push_back(
            {"route", Result::Passed,
             core_.transport.describe(route) +
                 (route.peer ? ", by its peer entry" : ", as there is no peer entry")});
        begin("discovery");
        auto found =
            co_await core_.discovery.fetch(route, to_, discovery_wait, Discovery::Memory::Update);
        pass(fmt::format("{} certificate(s) in {}", found.size(),
                         route.pinned.empty() ? "its feed" : "the peer entry"));
        co_return found;
    }

    void check_certificates(const certs::LocalParty& sender, const certs::Certificates& found) {
        const auto now = core_.clock.now();
        for (const auto& [certificate, verdict] :
             certs::judge_recipients(sender, to_, found, now)) {
            steps_.push_back({"chain", verdict.trusted() ? Result::Passed : Result::Noted,
                              verdict.refusal ? fmt::format("{}: {}", verdict.refusal->code(),
                                                            verdict.refusal->detail())
                                              : describe_chain(verdict.path)});
        }
        begin("selection");
        const auto selection =
            certs::select_for_sending(sender, to_, found, core_.settings.trust, now);
        pass(fmt::format("sign as {}, encrypt to {}", selection.signer.certificate.label(),
                         selection.recipient.label()));
        steps_.push_back(
            {"revocation", Result::Noted, "not checked: this version reads neither CRLs nor OCSP"});
    }

    Core& core_;
    const Address& from_;
    const Address& to_;
    std::vector<CheckStep> steps_;
};

}  // namespace

Task<std::vector<CheckStep>> check_path(Core& core, const Address& from, const Address& to) {
    Checker checker(core, from, to);
    co_return co_await checker.run();
}

}  // namespace hisp::core
