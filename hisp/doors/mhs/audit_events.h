#pragma once

#include "hisp/core/audit/events.h"

/// The events that this folder adds to the audit trail.
namespace hisp::mhs::events {

inline const core::Declared<core::Event> ebxml_relayed{core::Event("ebxml.relayed")};
inline const core::Declared<core::Event> ebxml_resent{core::Event("ebxml.resent")};
inline const core::Declared<core::Event> ebxml_repeated{core::Event("ebxml.repeated")};
inline const core::Declared<core::Event> ebxml_signalled{core::Event("ebxml.signalled")};
inline const core::Declared<core::Event> ebxml_concluded{core::Event("ebxml.concluded")};
inline const core::Declared<core::Event> service_called{core::Event("service.called")};

}  // namespace hisp::mhs::events
