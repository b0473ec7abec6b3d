#pragma once

#include "hisp/core/records/table.h"
#include "hisp/core/audit/records.h"

/// The keys of this room. The comment behind each says what follows its prefix.
namespace hisp::core::layout {

constexpr Table<AuditRecord> audit("audit/");  // serial
constexpr Index unexported("audit-unsent/");   // serial
constexpr Counters traffic("traffic/");             // kind, hour
/// In each shard, the link to its newest audit record.
constexpr std::string_view audit_head = "audit-head";
/// Present while audit records are exported.
constexpr std::string_view audit_export = "audit-export";

}  // namespace hisp::core::layout
