#pragma once

#include "hisp/core/outbound/records.h"
#include "hisp/core/records/snapshot.h"
#include "store/store.h"

/// Operations, which record the results of status updates on their way to the sender's HISP.
namespace hisp::core {

constexpr Duration keep_operations_for = std::chrono::days(7);

/// Returns a new id that sorts by day and cannot be guessed.
std::string new_operation_id(Time now);

/// Stores a pending operation, and erases a few old finished ones so that the table needs no sweep.
void insert_operation(store::Writer& writer, const std::string& id, Time now);
void finish_operation(store::Writer& writer, const std::string& id,
                      const std::optional<Error>& failure);

std::optional<Operation> find_operation(store::Reader& reader, std::string_view id);

}  // namespace hisp::core
