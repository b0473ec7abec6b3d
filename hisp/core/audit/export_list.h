#pragma once

#include "store/store.h"
#include "hisp/core/records/snapshot.h"

/// The part of the audit trail that an audit repository is sent.
namespace hisp::core {


/// While it is on, each record with a Transfer waits to be exported, whichever process writes it.
void set_audit_export(store::Writer& writer, bool wanted);
void mark_for_export(store::Writer& writer, const std::string& serial);

/// The serials of the oldest records that wait.
std::vector<std::string> unexported(store::Reader& reader, std::size_t at_most);
void mark_exported(store::Writer& writer, const std::vector<std::string>& serials);

}  // namespace hisp::core
