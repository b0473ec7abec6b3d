#pragma once

#include "hisp/core/audit/records.h"

namespace hisp::atna {

/// Returns the DICOM audit messages (PS3.15 A.5) for a record with a Transfer, each on one line.
/// Several patients or many documents are spread over several messages, because receivers truncate
/// a long one.
std::vector<std::string> audit_messages(const core::AuditRecord& record,
                                        const std::string& own_host);

}  // namespace hisp::atna
