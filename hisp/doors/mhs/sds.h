#pragma once

#include <mutex>

#include "base/clock.h"
#include "hisp/doors/mhs/contract.h"
#include "hisp/doors/mhs/settings.h"
#include "net/ldap.h"

namespace hisp::mhs {

struct AccreditedSystem {
    std::string asid;
    std::string party;
};

/// A caching client of the Spine Directory Service (MHS 2.5.7.2). If no server is configured, it
/// finds nothing.
class Sds {
public:
    using TlsSource = std::function<net::TlsClient()>;

    Sds(net::Dialer& dialer, Clock& clock, SdsSettings settings, TlsSource tls)
        : dialer_(dialer), clock_(clock), settings_(std::move(settings)), tls_(std::move(tls)) {}

    Task<bool> has_party(const std::string& party);
    Task<std::optional<Contract>> contract(const std::string& party,
                                           const Interaction& interaction);
    Task<std::optional<AccreditedSystem>> system_by_asid(const std::string& asid);
    /// Finds the system that takes `interaction` for an organisation, or else for its nearest
    /// parent that has one (MHS 2.5.7.3).
    Task<std::optional<AccreditedSystem>> system_of(std::string organisation,
                                                    const Interaction& interaction);

    /// Marks the party's cached entries as stale, so that they are fetched before their next use.
    void mark_stale(const std::string& party);

private:
    using Entries = std::vector<net::LdapEntry>;

    struct Remembered {
        Entries entries;
        Instant asked;
        bool is_doubted = false;
    };

    Task<Entries> search(const net::LdapSearch& wanted);
    net::LdapSearch among_services(std::string filter, std::vector<std::string> attributes) const;
    Task<std::optional<AccreditedSystem>> find_system(const std::string& conditions);

    net::Dialer& dialer_;
    Clock& clock_;
    SdsSettings settings_;
    TlsSource tls_;
    std::mutex mutex_;
    /// The cached answers, by LDAP filter.
    std::map<std::string, Remembered> remembered_;
};

}  // namespace hisp::mhs
