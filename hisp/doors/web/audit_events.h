#pragma once

#include "hisp/core/audit/events.h"

/// The events that this folder adds to the audit trail.
namespace hisp::web::events {

inline const core::Declared<core::Event> webhook_failed{core::Event("webhook.failed")};

}  // namespace hisp::web::events
