#pragma once

#include "store/store.h"
#include "hisp/core/outbound/records.h"
#include "hisp/core/records/snapshot.h"

/// The fate of status updates on their way to the sender's HISP.
namespace hisp::core {

constexpr Duration keep_operations_for = std::chrono::days(7);

/// Sorts by time and cannot be guessed.
std::string new_operation_id(Time now);

/// Also drops a few that are finished and old, so that the table needs no cleaning.
void insert_operation(store::Writer& writer, const std::string& id, Time now);
void finish_operation(store::Writer& writer, const std::string& id,
                      const std::optional<Error>& failure);

std::optional<Operation> find_operation(store::Reader& reader, std::string_view id);

}  // namespace hisp::core
