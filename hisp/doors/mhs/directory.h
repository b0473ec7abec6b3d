#pragma once

#include "hisp/doors/mhs/sds.h"

namespace hisp::mhs {

/// The next node on a message's way, to which the request is posted.
struct Hop {
    std::string party;
    net::Url endpoint;
    net::ChosenBy chosen_by = net::ChosenBy::Operator;
    /// The CPAId of the contract that gave the endpoint. It is empty if no contract did.
    std::string cpa_id;
};

/// A recipient as a sender names it. The first field that is not empty is used.
struct Addressee {
    std::string party;
    std::string asid;
    std::string organisation;
};

/// Looks up parties, contracts and endpoints (MHS 2.5.7), first in the local directory and then in
/// SDS.
class Directory {
public:
    Directory(Sds& sds, const Settings& settings) : sds_(sds), settings_(settings) {}

    void replace(LocalDirectory local_directory);
    std::shared_ptr<const LocalDirectory> local_directory() const;

    /// Returns the party `id` if it is hosted here. Only the local directory can make a party ours,
    /// or bind a certificate to one.
    std::optional<Party> own_party(std::string_view id) const;
    bool is_ours(std::string_view id) const;
    /// Lists the parties to which a DER certificate is bound, or none unless it is valid at `now`.
    std::vector<Party> holders_of(std::string_view certificate, Time now) const;
    /// Returns the one of `holders` that may deliver a message of `from`. Throws if none may.
    std::string carrier_for(const std::vector<Party>& holders, const std::string& from) const;

    Task<> require_known(const std::string& party);
    Task<std::optional<AccreditedSystem>> find_system(const Addressee& addressee,
                                                      const Interaction& interaction);
    Task<AccreditedSystem> resolve(const Addressee& addressee, const Interaction& interaction);
    Task<Contract> contract(const std::string& party, const Interaction& interaction);
    /// Returns the contract of an arriving message, and throws if the message breaks it. A cached
    /// contract is fetched again before the message is refused.
    Task<Contract> contract_kept_by(const Header& header);

    /// Returns the intermediary for a message to `to` in `pattern`, or an empty string if none.
    std::string via_for(const std::string& to, Pattern pattern) const;
    /// Returns the intermediary for a signal about a message that `carrier` brought from `to`.
    std::string via_back(const std::string& to, const std::string& carrier) const;
    Task<std::optional<Hop>> find_binding(const std::string& party, const Interaction& interaction);
    /// Finds where to post a message: the binding of `via` for the message's pattern, or without
    /// `via` the binding of the recipient (MHS 2.5.7.4).
    Task<Hop> next_hop(const Header& header, const std::string& via);

    /// Marks the party's cached SDS entries as stale after a failure (MHS 2.5.7.2).
    void mark_stale(const std::string& party) { sds_.mark_stale(party); }

private:
    Task<std::optional<Contract>> find_contract(const std::string& party,
                                                const Interaction& interaction);

    Sds& sds_;
    const Settings& settings_;
    mutable std::mutex mutex_;
    std::shared_ptr<const LocalDirectory> local_directory_ =
        std::make_shared<const LocalDirectory>();
};

}  // namespace hisp::mhs
