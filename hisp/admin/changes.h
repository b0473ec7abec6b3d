#pragma once

#include "certs/binding.h"
#include "certs/key_files.h"
#include "hisp/admin/validation.h"
#include "hisp/core/audit/change.h"

/// Changes that take several steps, shared by the commands and the console.
namespace hisp::admin {

certs::Identity issue_from_local_ca(const certs::Identity& authority, const certs::Holder& holder,
                                    Time now, std::chrono::days validity = default_validity);

certs::KeyMaterial as_material(const certs::Identity& identity);

/// Hosts a domain with `identity`, which the local CA has issued, and makes that CA its anchor.
void add_ready_domain(const core::Change& change, const Domain& domain,
                      const certs::Identity& identity);

/// Removes a domain together with everything that was published to it.
void remove_domain(const core::Change& change, const Domain& domain);

/// Removes a user and ends their subscriptions.
void remove_user(const core::Change& change, const Address& address);

/// Ends the subscription whose id or URL is `name`.
void cancel_subscription(const core::Change& change, std::string_view name);

}  // namespace hisp::admin
