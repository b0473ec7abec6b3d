#pragma once

#include <string>

#include "hisp/core/records/snapshot.h"
#include "store/store.h"

/// Each of these prints what it finds, and throws if anything is wrong.
namespace hisp::cli {

void verify_store(store::Store& store);
void verify_audit_trail(store::Store& store, const std::string& earlier_head);

}  // namespace hisp::cli
