#pragma once

#include "certs/binding.h"
#include "certs/key_files.h"
#include "hisp/core/registry/records.h"

/// The checks of what an operator enters, shared by the command line and the API.
namespace hisp::admin {

constexpr std::chrono::days default_validity{730};

/// smtp_server() and hook_url() check their text, and return the canonical spelling that is stored.
std::string smtp_server(std::string_view text);
std::string hook_url(std::string_view text);

/// Refuses a bundle that anybody on the way could change.
void require_authentic(const core::Bundle& bundle);

/// Parses a retention: a length of time, or `forever`, for which the result is empty.
std::optional<Duration> retention(std::string_view text);
/// Parses a quota: a size, or `none`, for which the result is zero.
std::uint64_t quota(std::string_view text);

/// Returns the end-entity certificate of a chain: the one that issued none of the others.
Bytes end_entity(const certs::Certificates& certificates);

}  // namespace hisp::admin
