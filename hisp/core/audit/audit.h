#pragma once

#include "base/log.h"
#include "hisp/core/audit/audit_query.h"
#include "hisp/core/audit/records.h"
#include "hisp/core/records/snapshot.h"
#include "store/store.h"

namespace hisp::core {

log::Fields log_fields(const AuditRecord& record);

AuditPage search_audit(store::Reader& reader, const AuditQuery& query);

}  // namespace hisp::core
