#pragma once

#include "hisp/core/audit/events.h"

/// The events that this folder adds to the audit trail.
namespace hisp::fhircast::events {

inline const core::Declared<core::Event> context_requested{core::Event("context.requested")};
inline const core::Declared<core::Event> context_read{core::Event("context.read")};

}  // namespace hisp::fhircast::events
