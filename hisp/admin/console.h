#pragma once

#include "hisp/admin/federation.h"
#include "hisp/admin/hosting.h"
#include "hisp/admin/operations.h"

namespace hisp::admin {

/// The use cases behind the operator's console and the admin routes of the API. The door has
/// checked that the caller is an admin.
struct Console {
    Hosting hosting;
    Federation federation;
    Operations operations;
};

}  // namespace hisp::admin
