#include "hisp/doors/mhs/sds.h"

#include "base/error.h"
#include "base/log.h"
#include "base/text.h"

namespace hisp::mhs {
namespace {

constexpr std::size_t cache_capacity = 10'000;
constexpr int most_parents = 8;
/// How long an expired answer stays in use while SDS cannot be reached.
constexpr Duration max_stale_age = std::chrono::hours(24);

const std::string party_key = "nhsMhsPartyKey";

/// The LDAP attributes of a contract, each with the name of its property in the directory file.
const std::map<std::string, std::string> contract_attributes{
    {party_key, "party"},
    {"nhsMhsCPAId", "cpa_id"},
    {"nhsMhsEndPoint", "endpoint"},
    {"nhsMhsRetries", "retries"},
    {"nhsMhsRetryInterval", "retry_interval"},
    {"nhsMhsPersistDuration", "persist_duration"},
    {"nhsMhsDuplicateElimination", "duplicate_elimination"},
    {"nhsMhsAckRequested", "ack_requested"},
    {"nhsMhsSyncReplyMode", "sync_reply_mode"},
    {"nhsMhsActor", "actor"}};

std::string equality(std::string_view attribute, std::string_view value) {
    return fmt::format("({}={})", attribute, net::escape_ldap_value(value));
}

std::string service_interaction(const Interaction& interaction) {
    return interaction.service + ':' + interaction.action;
}

std::string first_value(const net::LdapEntry& entry, const std::string& attribute) {
    const auto found = entry.find(attribute);
    return found != entry.end() ? found->second.front() : "";
}

}  // namespace

Task<Sds::Entries> Sds::search(const net::LdapSearch& wanted) {
    if (!settings_.server) {
        co_return Entries();
    }
    std::optional<Remembered> old;
    {
        const std::lock_guard lock(mutex_);
        if (const auto found = remembered_.find(wanted.filter); found != remembered_.end()) {
            old = found->second;
        }
    }
    const auto now = clock_.instant();
    if (old && !old->is_doubted && now < old->asked + settings_.cache) {
        co_return old->entries;
    }
    const net::LdapServer server{*settings_.server,
                                 settings_.has_tls ? std::optional(tls_()) : std::nullopt};
    Entries entries;
    try {
        entries = co_await net::ldap_entries(dialer_, server, wanted);
    } catch (const Error& error) {
        if (!old || now >= old->asked + settings_.cache + max_stale_age) {
            throw Error(Reason::PeerUnavailable, "SDS cannot be asked. {}", error.detail());
        }
        log::warning("An earlier answer of SDS stays in use. {}", error.detail());
        co_return old->entries;
    }
    const std::lock_guard lock(mutex_);
    if (remembered_.size() >= cache_capacity) {
        remembered_.clear();
    }
    // An empty answer is not cached, because the entry may be registered at any moment.
    if (entries.empty()) {
        remembered_.erase(wanted.filter);
    } else {
        remembered_[wanted.filter] = {entries, now};
    }
    co_return entries;
}

void Sds::mark_stale(const std::string& party) {
    const std::lock_guard lock(mutex_);
    for (auto& [filter, remembered] : remembered_) {
        remembered.is_doubted |=
            std::ranges::any_of(remembered.entries, [&](const net::LdapEntry& entry) {
                return is_same_party(first_value(entry, party_key), party);
            });
    }
}

net::LdapSearch Sds::among_services(std::string filter, std::vector<std::string> attributes) const {
    return {"ou=services," + settings_.base, std::move(filter), std::move(attributes)};
}

Task<bool> Sds::has_party(const std::string& party) {
    const auto wanted =
        among_services("(&(objectClass=nhsMhs)" + equality(party_key, party) + ')', {party_key});
    const auto entries = co_await search(wanted);
    co_return !entries.empty();
}

Task<std::optional<Contract>> Sds::contract(const std::string& party,
                                            const Interaction& interaction) {
    auto wanted =
        among_services(fmt::format("(&(objectClass=nhsMhs){}{})", equality(party_key, party),
                                   equality("nhsMhsSvcIA", service_interaction(interaction))),
                       {});
    for (const auto& [attribute, name] : contract_attributes) {
        wanted.attributes.push_back(attribute);
    }
    const auto entries = co_await search(wanted);
    if (entries.empty()) {
        co_return std::nullopt;
    }
    Properties properties{{"service", {interaction.service}}, {"action", {interaction.action}}};
    for (const auto& [attribute, values] : entries.front()) {
        // Only the first value is used, except for actors. Of several endpoints, any will do.
        const auto& name = contract_attributes.at(attribute);
        if (!trim(values.front()).empty()) {
            properties[name] = name == "actor" ? values : std::vector{values.front()};
        }
    }
    try {
        co_return Contract::read(std::move(properties), net::ChosenBy::Outsider);
    } catch (const Error& error) {
        mark_stale(party);
        throw Error(Reason::UnknownContract, "The contract in SDS of {} for {} is unusable. {}",
                    party, interaction.str(), error.detail());
    }
}

// If several systems match, any will do (MHS 2.5.7.3). The lowest ASID is taken, so that the choice
// is stable.
Task<std::optional<AccreditedSystem>> Sds::find_system(const std::string& conditions) {
    const auto wanted =
        among_services("(&(objectClass=nhsAs)" + conditions + ')', {"uniqueIdentifier", party_key});
    const auto entries = co_await search(wanted);
    std::optional<AccreditedSystem> chosen;
    for (const auto& entry : entries) {
        const AccreditedSystem system{first_value(entry, "uniqueIdentifier"),
                                      first_value(entry, party_key)};
        if (is_party_id(system.party) && (!chosen || system.asid < chosen->asid)) {
            chosen = system;
        }
    }
    co_return chosen;
}

Task<std::optional<AccreditedSystem>> Sds::system_by_asid(const std::string& asid) {
    const auto condition = equality("uniqueIdentifier", asid);
    co_return co_await find_system(condition);
}

Task<std::optional<AccreditedSystem>> Sds::system_of(std::string organisation,
                                                     const Interaction& interaction) {
    const std::string parent_code = "nhsParentOrgCode";
    for (int step = 0; step <= most_parents && !organisation.empty(); ++step) {
        const auto conditions = fmt::format(
            "(|{}{}){}", equality("nhsIDCode", organisation), equality("nhsAsClient", organisation),
            equality("nhsAsSvcIA", service_interaction(interaction)));
        auto system = co_await find_system(conditions);
        if (system) {
            co_return system;
        }
        const net::LdapSearch wanted{"ou=organisations," + settings_.base,
                                     equality("nhsIDCode", organisation),
                                     {parent_code}};
        const auto entries = co_await search(wanted);
        organisation = entries.empty() ? "" : first_value(entries.front(), parent_code);
    }
    co_return std::nullopt;
}

}  // namespace hisp::mhs
