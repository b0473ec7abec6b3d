#include "hisp/core/registry/domains.h"

#include "hisp/core/audit/events.h"
#include "hisp/core/records/table.h"
#include "hisp/core/registry/anchors.h"
#include "hisp/core/registry/credentials.h"
#include "hisp/core/registry/layout.h"

namespace hisp::core {

bool is_hosted(store::Reader& reader, const Domain& domain) {
    return layout::domains.get(reader, domain.str()).has_value();
}

void require_hosted(store::Reader& reader, const Domain& domain) {
    if (!is_hosted(reader, domain)) {
        throw Error(Reason::NotFound,
                    "{0} is not hosted here. See `hisp domain list`, or run `hisp domain add {0}`.",
                    domain.str());
    }
}

std::vector<HostedDomain> list_domains(store::Reader& reader) {
    return layout::domains.all(reader);
}

void add_domain(const Change& change, const Domain& domain) {
    if (is_hosted(change.writer, domain)) {
        throw Error(Reason::AlreadyExists,
                    "{} is hosted here already. Add its users with `hisp user add`.", domain.str());
    }
    if (layout::peers.get(change.writer, domain.str())) {
        throw Error(Reason::AlreadyExists,
                    "{0} is routed to a peer. Run `hisp peer remove {0}` first.", domain.str());
    }
    auto hosted =
        layout::former_domains.get(change.writer, domain.str()).value_or(HostedDomain{domain});
    hosted.created = change.now;
    layout::former_domains.erase(change.writer, domain.str());
    layout::domains.put(change.writer, domain.str(), hosted);
    change.note_administration(events::domain_added, domain.str());
}

void remove_domain(const Change& change, const Domain& domain) {
    require_hosted(change.writer, domain);
    if (const auto accounts = layout::accounts.all(change.writer, key_of(domain.str()));
        !accounts.empty()) {
        throw Error(Reason::AlreadyExists,
                    "{} still has users, such as {}. Remove them with `hisp user remove` first.",
                    domain.str(), accounts.front().address.str());
    }
    erase_credentials_of(change, domain);
    erase_anchors_of(change, domain);
    if (const auto hosted = layout::domains.get(change.writer, domain.str()); hosted->retention) {
        layout::former_domains.put(change.writer, domain.str(), *hosted);
    }
    layout::domains.erase(change.writer, domain.str());
    change.note_administration(events::domain_removed, domain.str());
}

}  // namespace hisp::core
