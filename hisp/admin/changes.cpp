#include "hisp/admin/changes.h"

#include "base/text.h"
#include "base/unicode.h"
#include "certs/issuing.h"
#include "hisp/core/registry/accounts.h"
#include "hisp/core/registry/anchors.h"
#include "hisp/core/registry/credentials.h"
#include "hisp/core/registry/domains.h"
#include "hisp/core/registry/records.h"
#include "hisp/notify/archive.h"
#include "hisp/notify/subscriptions.h"
#include "store/store.h"

namespace hisp::admin {

certs::Identity issue_from_local_ca(const certs::Identity& authority, const certs::Holder& holder,
                                    Time now, std::chrono::days validity) {
    return certs::issue_direct(authority, holder, certs::Validity::starting(now, validity));
}

certs::KeyMaterial as_material(const certs::Identity& identity) {
    certs::KeyMaterial material{identity.chain, identity.key};
    material.certificates.push_back(identity.certificate);
    return material;
}

void add_ready_domain(const core::Change& change, const Domain& domain,
                      const certs::Identity& identity) {
    core::add_domain(change, domain);
    core::import_credential(change, certs::Holder(domain), as_material(identity));
    core::add_anchor(change, domain, identity.chain.at(0), core::Direction::Both);
}

void remove_domain(const core::Change& change, const Domain& domain) {
    core::remove_domain(change, domain);
    notify::erase_items_of(change.writer, domain);
}

void remove_user(const core::Change& change, const Address& address) {
    for (const auto& subscription : notify::list_subscriptions(change.writer, address)) {
        notify::end_subscription(change, subscription, "its owner is removed");
    }
    core::remove_account(change, address);
}

void cancel_subscription(const core::Change& change, std::string_view name) {
    const auto id = name.substr(name.rfind('/') + 1);
    const auto subscription = notify::find_subscription(change.writer, id);
    if (!subscription) {
        throw Error(Reason::NotFound, "There is no subscription {}. See `hisp subscription list`.",
                    excerpt(id));
    }
    notify::end_subscription(change, *subscription, "cancelled");
}

}  // namespace hisp::admin
