#pragma once

#include "hisp/doors/mhs/sds.h"

namespace hisp::mhs {

/// Where a request is posted.
struct Hop {
    std::string party;
    net::Url endpoint;
    net::ChosenBy chosen_by = net::ChosenBy::Operator;
    /// Empty if no contract has given the endpoint.
    std::string cpa_id;
};

/// A recipient as a sender knows it. The first of these that is not empty counts.
struct Addressee {
    std::string party;
    std::string asid;
    std::string organisation;
};

/// Addressing (2.5.7): the file first, then SDS.
class Directory {
public:
    Directory(Sds& sds, const Settings& settings) : sds_(sds), settings_(settings) {}

    void replace(LocalDirectory local_directory);
    std::shared_ptr<const LocalDirectory> local_directory() const;

    /// Only the file can make a party ours, or bind a certificate.
    std::optional<Party> own_party(std::string_view id) const;
    bool is_ours(std::string_view id) const;
    /// Those to which a certificate in DER is bound, if it is valid.
    std::vector<Party> holders_of(std::string_view certificate, Time now) const;
    /// Which of `holders` brings a message of `from`. Throws if none may.
    std::string carrier_for(const std::vector<Party>& holders, const std::string& from) const;

    Task<> require_known(const std::string& party);
    Task<std::optional<AccreditedSystem>> find_system(const Addressee& addressee,
                                                      const Interaction& interaction);
    Task<AccreditedSystem> resolve(const Addressee& addressee, const Interaction& interaction);
    Task<Contract> contract(const std::string& party, const Interaction& interaction);
    /// The contract that an arriving message has to keep. Asks again before it refuses.
    Task<Contract> contract_kept_by(const Header& header);

    /// The intermediary that carries such a message, or nothing.
    std::string via_for(const std::string& to, Pattern pattern) const;
    /// The same for a signal about a message that `carrier` has brought from `to`.
    std::string via_back(const std::string& to, const std::string& carrier) const;
    Task<std::optional<Hop>> find_binding(const std::string& party, const Interaction& interaction);
    /// The binding of `via` for the message's pattern, or else that of its recipient (2.5.7.4).
    Task<Hop> next_hop(const Header& header, const std::string& via);

    /// After a failure (2.5.7.2).
    void doubt(const std::string& party) { sds_.doubt(party); }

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
