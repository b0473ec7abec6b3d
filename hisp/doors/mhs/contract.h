#pragma once

#include <map>

#include "certs/certificate.h"
#include "hisp/doors/mhs/header.h"
#include "net/dialer.h"
#include "net/url.h"

/// Parties and their contracts (MHS 2.5.3) come from the local directory file or from SDS.
namespace hisp::mhs {

/// The unparsed values of a party or a contract, under the names that the directory file uses.
using Properties = std::map<std::string, std::vector<std::string>>;

enum class Demand { Never, PerMessage, Always };
enum class Mode { Ebxml, WebService };
enum class Effort { Full, Least };

struct Contract {
    std::string party;
    Interaction interaction;
    /// The messaging mode. It is empty in a contract from SDS, which does not state one.
    std::optional<Mode> mode;
    std::string cpa_id;
    std::optional<net::Url> endpoint;
    net::ChosenBy chosen_by = net::ChosenBy::Operator;
    std::uint64_t retries = 0;
    std::optional<Duration> retry_interval;
    std::optional<Duration> persist_duration;
    Demand duplicate_elimination = Demand::Never;
    Demand ack_requested = Demand::Never;
    bool sync_reply = false;
    bool next_hop_acks = false;
    bool party_acks = true;
    /// The URL of the local service that answers in web service mode.
    std::optional<net::Url> provider;
    /// The element that wraps the provider's responses. It is empty for a one-way interaction.
    std::string response_element;

    static Contract read(Properties properties, net::ChosenBy chosen_by);

    /// Returns what a message under this contract requests. `effort` decides each property that is
    /// perMessage.
    Requests requests(Effort effort = Effort::Full) const;
    void require_mode(Mode wanted) const;
    /// Throws if `header` breaks this contract.
    void require_kept(const Header& header) const;
};

struct Party {
    std::string id;
    /// The party's mailbox, if the party is hosted here.
    std::optional<Address> address;
    std::vector<std::string> asids;
    std::vector<std::string> organisations;
    /// The endpoint for any interaction whose contract names none.
    std::optional<net::Url> endpoint;
    bool answers_ping = true;
    /// The intermediary through which the party is reached.
    std::string via;
    /// The TLS client certificates with which the party connects to us.
    certs::Certificates certificates;
    /// The parties whose messages this one may deliver. `*` means all that are not hosted here.
    std::vector<std::string> speaks_for;

    static Party read(Properties properties, certs::Certificates certificates);
};

/// The parties and contracts of the local directory file.
struct LocalDirectory {
    std::vector<Party> parties;
    std::vector<Contract> contracts;

    const Party* party(std::string_view id) const;
    const Party* owner_of(const std::string& asid) const;
    /// Whether a party may use `asid`. One that lists no ASID may use any that is not another's
    /// (MHS 2.5.7.3).
    bool may_use(std::string_view party_id, const std::string& asid) const;
    /// Throws if an entry appears twice, or if the parties and contracts do not fit together.
    void check() const;
};

}  // namespace hisp::mhs
