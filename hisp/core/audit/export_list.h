#pragma once

#include "hisp/core/records/snapshot.h"
#include "store/store.h"

/// The list of audit records that wait to be sent to an audit repository.
namespace hisp::core {

/// Turns the export on or off. While it is on, each new record with a Transfer is listed for
/// export, whichever process writes it.
void set_audit_export(store::Writer& writer, bool wanted);
void mark_for_export(store::Writer& writer, const std::string& serial);

/// Returns the serials of the oldest records that wait for export.
std::vector<std::string> unexported(store::Reader& reader, std::size_t at_most);
void mark_exported(store::Writer& writer, const std::vector<std::string>& serials);

}  // namespace hisp::core
