#pragma once

#include "hisp/core/records/table.h"
#include "hisp/core/outbound/records.h"

/// The keys of this room. The comment behind each says what follows its prefix.
namespace hisp::core::layout {

constexpr Table<DeliveryPayload> delivery_payloads("shipment/");  // job id
constexpr Table<Operation> operations("operation/");  // id

}  // namespace hisp::core::layout
