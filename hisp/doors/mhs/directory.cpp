#include "hisp/doors/mhs/directory.h"

#include <algorithm>

#include "base/error.h"
#include "base/unicode.h"

namespace hisp::mhs {
namespace {

const Contract* listed_contract(const LocalDirectory& local_directory, std::string_view party,
                                const Interaction& interaction) {
    const auto found =
        std::ranges::find_if(local_directory.contracts, [&](const Contract& contract) {
            return is_same_party(contract.party, party) && contract.interaction.is(interaction);
        });
    return found != local_directory.contracts.end() ? &*found : nullptr;
}

std::optional<AccreditedSystem> listed_system(const LocalDirectory& local_directory,
                                              const Addressee& addressee,
                                              const Interaction& interaction) {
    const auto first_asid = [](const Party* party) {
        return party == nullptr || party->asids.empty() ? "" : party->asids.front();
    };
    if (!addressee.party.empty()) {
        return AccreditedSystem{first_asid(local_directory.party(addressee.party)),
                                addressee.party};
    }
    if (!addressee.asid.empty()) {
        const auto* owner = local_directory.owner_of(addressee.asid);
        return owner != nullptr ? std::optional(AccreditedSystem{addressee.asid, owner->id})
                                : std::nullopt;
    }
    for (const auto& party : local_directory.parties) {
        if (std::ranges::count(party.organisations, addressee.organisation) > 0 &&
            listed_contract(local_directory, party.id, interaction) != nullptr) {
            return AccreditedSystem{first_asid(&party), party.id};
        }
    }
    return std::nullopt;
}

// Returns the intermediary's interaction that carries a message (MHS 2.5.7.4). A signal is routed
// as in the end-party pattern, the only one that needs signals to be forwarded.
Interaction intermediary_service(const Header& header) {
    const auto pattern = header.requests.pattern();
    const auto* unless_reliable = pattern == Pattern::Express && !header.interaction.is_signal()
                                      ? "UnreliableIntermediary"
                                      : "ExpressIntermediary";
    return {"urn:nhs:names:services:tms",
            pattern == Pattern::ForwardReliable ? "ReliableIntermediary" : unless_reliable};
}

}  // namespace

void Directory::replace(LocalDirectory local_directory) {
    auto made = std::make_shared<const LocalDirectory>(std::move(local_directory));
    const std::lock_guard lock(mutex_);
    local_directory_ = std::move(made);
}

std::shared_ptr<const LocalDirectory> Directory::local_directory() const {
    const std::lock_guard lock(mutex_);
    return local_directory_;
}

std::optional<Party> Directory::own_party(std::string_view id) const {
    const auto listed = local_directory();
    const auto* party = listed->party(id);
    return party != nullptr && party->address ? std::optional(*party) : std::nullopt;
}

bool Directory::is_ours(std::string_view id) const {
    return is_same_party(id, settings_.intermediary) || own_party(id);
}

std::vector<Party> Directory::holders_of(std::string_view certificate, Time now) const {
    std::vector<Party> holders;
    const auto listed = local_directory();
    if (const auto shown = certs::Certificate::from_der(certificate);
        shown && shown->is_valid_at(now)) {
        std::ranges::copy_if(listed->parties, std::back_inserter(holders), [&](const Party& party) {
            return certs::includes(party.certificates, *shown);
        });
    }
    return holders;
}

std::string Directory::carrier_for(const std::vector<Party>& holders,
                                   const std::string& from) const {
    auto carrier = std::ranges::find_if(
        holders, [&](const Party& party) { return is_same_party(party.id, from); });
    if (carrier == holders.end()) {
        carrier = std::ranges::find_if(holders, [&](const Party& party) {
            return std::ranges::any_of(party.speaks_for, [&](const std::string& other) {
                return other == "*" ? !is_ours(from) : is_same_party(other, from);
            });
        });
    }
    if (carrier == holders.end()) {
        throw Error(Reason::NotSender,
                    "Your certificate is bound to {}, which may not speak for {}.",
                    holders.at(0).id, excerpt(from));
    }
    return carrier->id;
}

Task<> Directory::require_known(const std::string& party) {
    bool is_known = local_directory()->party(party) != nullptr;
    if (!is_known) {
        is_known = co_await sds_.has_party(party);
    }
    if (!is_known) {
        throw Error(Reason::UnknownParty, "The party {} is not known here.", excerpt(party));
    }
}

Task<std::optional<AccreditedSystem>> Directory::find_system(const Addressee& addressee,
                                                             const Interaction& interaction) {
    auto system = listed_system(*local_directory(), addressee, interaction);
    if (!system && !addressee.asid.empty()) {
        system = co_await sds_.system_by_asid(addressee.asid);
    } else if (!system) {
        system = co_await sds_.system_of(addressee.organisation, interaction);
    }
    co_return system;
}

Task<AccreditedSystem> Directory::resolve(const Addressee& addressee,
                                          const Interaction& interaction) {
    const auto system = co_await find_system(addressee, interaction);
    if (system) {
        co_return *system;
    }
    throw addressee.asid.empty()
        ? Error(Reason::UnknownParty, "No system of the organisation {} takes {}.",
                excerpt(addressee.organisation), interaction.str())
        : Error(Reason::UnknownParty, "No party has the ASID {}.", excerpt(addressee.asid));
}

Task<std::optional<Contract>> Directory::find_contract(const std::string& party,
                                                       const Interaction& interaction) {
    const auto listed = local_directory();
    if (const auto* contract = listed_contract(*listed, party, interaction)) {
        co_return *contract;
    }
    co_return co_await sds_.contract(party, interaction);
}

Task<Contract> Directory::contract(const std::string& party, const Interaction& interaction) {
    auto found = co_await find_contract(party, interaction);
    if (!found) {
        co_await require_known(party);
        throw Error(Reason::UnknownContract, "{} has no contract for {}.", party,
                    interaction.str());
    }
    co_return std::move(*found);
}

Task<Contract> Directory::contract_kept_by(const Header& header) {
    auto found = co_await contract(header.to, header.interaction);
    try {
        found.require_kept(header);
        co_return found;
    } catch (const Error&) {
        mark_stale(header.to);
    }
    found = co_await contract(header.to, header.interaction);
    found.require_kept(header);
    co_return found;
}

std::string Directory::via_for(const std::string& to, Pattern pattern) const {
    const auto listed = local_directory();
    const auto* party = listed->party(to);
    auto via = party != nullptr ? party->via : "";
    if (via.empty() && (pattern == Pattern::ForwardReliable || pattern == Pattern::EndParty)) {
        via = settings_.via;
    }
    return is_same_party(via, to) || is_ours(via) ? "" : via;
}

std::string Directory::via_back(const std::string& to, const std::string& carrier) const {
    return is_same_party(carrier, to) ? via_for(to, Pattern::Express) : carrier;
}

Task<std::optional<Hop>> Directory::find_binding(const std::string& party,
                                                 const Interaction& interaction) {
    const auto listed = local_directory();
    const auto* entry = listed->party(party);
    std::optional<Contract> contract;
    if (entry != nullptr && !entry->answers_ping && interaction.is(signal_named("Ping"))) {
        co_return std::nullopt;
    }
    if (entry == nullptr || !entry->endpoint ||
        listed_contract(*listed, party, interaction) != nullptr) {
        contract = co_await find_contract(party, interaction);
    }
    std::optional<Hop> hop;
    if (contract && contract->endpoint) {
        hop = Hop{party, *contract->endpoint, contract->chosen_by, contract->cpa_id};
    } else if (entry != nullptr && entry->endpoint) {
        hop = Hop{party, *entry->endpoint};
    }
    co_return hop;
}

Task<Hop> Directory::next_hop(const Header& header, const std::string& via) {
    const auto& party = via.empty() ? header.to : via;
    const auto interaction = via.empty() ? header.interaction : intermediary_service(header);
    auto hop = co_await find_binding(party, interaction);
    if (!hop) {
        throw Error(Reason::UnknownContract, "{} has no endpoint for {}.", party,
                    interaction.str());
    }
    co_return std::move(*hop);
}

}  // namespace hisp::mhs
