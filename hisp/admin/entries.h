#pragma once

#include "certs/binding.h"
#include "certs/key_files.h"
#include "hisp/core/audit/audit.h"

/// What an operator enters, checked alike on the command line and in the API.
namespace hisp::admin {

constexpr std::chrono::days default_validity{730};

/// Each gives the one spelling under which it is stored.
std::string smtp_server(std::string_view text);
std::string hook_url(std::string_view text);

/// Refuses a bundle that anybody on the way could change.
void require_authentic(const core::Bundle& bundle);

/// A length of time, or `forever`.
std::optional<Duration> retention(std::string_view text);
/// A size, or `none` for zero.
std::uint64_t quota(std::string_view text);

/// Of a file with a chain, the certificate that issued none of the others.
core::Bytes end_entity(const certs::Certificates& certificates);

certs::Identity issue_from_local_ca(store::Store& store, const certs::Holder& holder, Time now,
                                    std::chrono::days validity = default_validity);
certs::KeyMaterial as_material(const certs::Identity& identity);

/// Hosts the domain with `identity` from the local CA, which it trusts.
void add_ready_domain(const core::Change& change, const Domain& domain,
                      const certs::Identity& identity);

/// With what was published to it.
void remove_domain(const core::Change& change, const Domain& domain);

/// With its subscriptions.
void remove_user(const core::Change& change, const Address& address);

/// By its id or its URL.
void cancel_subscription(const core::Change& change, std::string_view name);

}  // namespace hisp::admin
