#pragma once

#include "base/error.h"
#include "base/time.h"
#include "hisp/doors/dsub/vocabulary.h"

namespace hisp::dsub {

/// The header blocks that demand to be understood and are not.
std::vector<xml::Element> not_understood(const soap::Message& request);

/// The one table from reasons to SOAP faults. `request` is as much as could be read.
soap::Message fault_for(const Error& error, const soap::Message& request, Time now);

}  // namespace hisp::dsub
