#pragma once

#include <map>

#include "certs/certificate.h"
#include "hisp/doors/mhs/header.h"
#include "net/dialer.h"
#include "net/url.h"

/// Parties and their contracts (2.5.3), from the file or from SDS.
namespace hisp::mhs {

/// Values as they were written, under the names that the file has for them.
using Properties = std::map<std::string, std::vector<std::string>>;

enum class Demand { Never, PerMessage, Always };
enum class Mode { Ebxml, WebService };
enum class Effort { Full, Least };

struct Contract {
    std::string party;
    Interaction interaction;
    /// SDS does not tell.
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
    /// The local service that answers in web service mode.
    std::optional<net::Url> provider;
    /// What its responses are wrapped in. Empty if it is one-way.
    std::string response_element;

    static Contract read(Properties properties, net::ChosenBy chosen_by);

    /// `effort` settles what is perMessage.
    Requests requests(Effort effort = Effort::Full) const;
    void require_mode(Mode wanted) const;
    /// Refuses a header that breaks it.
    void require_kept(const Header& header) const;
};

struct Party {
    std::string id;
    /// Its mailbox, if it is ours.
    std::optional<Address> address;
    std::vector<std::string> asids;
    std::vector<std::string> organisations;
    /// For whatever has no endpoint in a contract.
    std::optional<net::Url> endpoint;
    bool answers_ping = true;
    /// The intermediary behind which it is.
    std::string via;
    /// With these it connects to us.
    certs::Certificates certificates;
    /// Those whose messages it may bring. `*` is all that are not ours.
    std::vector<std::string> speaks_for;

    static Party read(Properties properties, certs::Certificates certificates);
};

/// What the file holds.
struct LocalDirectory {
    std::vector<Party> parties;
    std::vector<Contract> contracts;

    const Party* party(std::string_view id) const;
    const Party* owner_of(const std::string& asid) const;
    /// A party that lists no ASID may use any that is not another's (2.5.7.3).
    bool may_use(std::string_view party_id, const std::string& asid) const;
    /// Refuses what is there twice, or does not fit together.
    void check() const;
};

}  // namespace hisp::mhs
