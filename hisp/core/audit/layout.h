#pragma once

#include "hisp/core/audit/records.h"
#include "hisp/core/records/table.h"

/// The store keys of this room. Each trailing comment lists the parts of a key after its prefix.
namespace hisp::core::layout {

constexpr Table<AuditRecord> audit("audit/");  // serial
constexpr Index unexported("audit-unsent/");   // serial
constexpr Counters traffic("traffic/");        // kind, hour
/// The link to the newest audit record, stored once for each shard.
constexpr std::string_view audit_head = "audit-head";
/// A marker that is present while the audit export is on.
constexpr std::string_view audit_export = "audit-export";

}  // namespace hisp::core::layout
