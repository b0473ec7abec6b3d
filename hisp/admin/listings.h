#pragma once

#include <boost/json/array.hpp>
#include <boost/json/object.hpp>

#include "certs/binding.h"
#include "hisp/core/audit/records.h"
#include "hisp/core/records/snapshot.h"
#include "hisp/core/records/trace.h"
#include "hisp/core/registry/records.h"

/// The listings that an operator is shown, the same on the command line and in the API. An empty
/// filter selects everything.
namespace hisp::core {
class Queue;
}

namespace hisp::admin {

using Rows = boost::json::array;

/// Describes a certificate as a row, whose `id` is the start of the fingerprint.
boost::json::object certificate_row(const certs::Certificate& certificate);
boost::json::object user_row(store::Reader& reader, const core::Account& account);

Rows domains(store::Reader& reader);
Rows users(store::Reader& reader, const std::optional<Domain>& domain);
Rows tokens(store::Reader& reader, const std::optional<Address>& owner);
Rows certificates(store::Reader& reader, const std::optional<certs::Holder>& holder);
Rows anchors(store::Reader& reader, const std::optional<Domain>& domain);
Rows bundles(store::Reader& reader, const std::optional<Domain>& domain);
Rows peers(store::Reader& reader);
Rows hooks(store::Reader& reader, const std::optional<Address>& address);
Rows subscriptions(store::Reader& reader, const std::optional<Address>& owner,
                   std::string_view patient);
Rows jobs(store::Reader& reader, const core::Queue& queue, std::size_t at_most = SIZE_MAX);
Rows audit_records(const std::vector<core::AuditRecord>& records);
Rows check_steps(const std::vector<core::CheckStep>& steps);

}  // namespace hisp::admin
