#pragma once

#include "certs/binding.h"
#include "certs/key_files.h"
#include "hisp/core/registry/records.h"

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
Bytes end_entity(const certs::Certificates& certificates);

}  // namespace hisp::admin
