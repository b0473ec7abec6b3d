#pragma once

#include "hisp/core/audit/records.h"

/// What the audit trail calls the requests to a broker and its notifications.
namespace hisp::notify::transfers {

// The transactions of DSUB.
inline const core::TransferKind subscribe("subscribe");
inline const core::TransferKind unsubscribe("unsubscribe");
inline const core::TransferKind notify("notify");
inline const core::TransferKind publish("publish");

// The transactions of DSUBm, which moves FHIR resources.
inline const core::TransferKind resource_subscribe("resource_subscribe");
inline const core::TransferKind resource_update("resource_update");
inline const core::TransferKind resource_notify("resource_notify");
inline const core::TransferKind resource_publish("resource_publish");
inline const core::TransferKind resource_read("resource_read");

}  // namespace hisp::notify::transfers
