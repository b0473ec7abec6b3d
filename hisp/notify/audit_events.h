#pragma once

#include "hisp/core/audit/events.h"

/// The events that this folder adds to the audit trail.
namespace hisp::notify::events {

inline const core::Declared<core::Event> published{core::Event("metadata.published")};
inline const core::Declared<core::Event> metadata_read{core::Event("metadata.read")};
inline const core::Declared<core::Event> metadata_deleted{core::Event("metadata.deleted")};
inline const core::Declared<core::Event> broker_called{core::Event("broker.called")};

}  // namespace hisp::notify::events
