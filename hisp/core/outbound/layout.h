#pragma once

#include "hisp/core/outbound/records.h"
#include "hisp/core/records/table.h"

/// The store keys of this room. Each trailing comment lists the parts of a key after its prefix.
namespace hisp::core::layout {

constexpr Table<DeliveryPayload> delivery_payloads("shipment/");  // job id
constexpr Table<Operation> operations("operation/");              // id

}  // namespace hisp::core::layout
