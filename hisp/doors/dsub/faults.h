#pragma once

#include "base/error.h"
#include "base/time.h"
#include "hisp/doors/dsub/vocabulary.h"

namespace hisp::dsub {

/// Lists the header blocks that are marked mustUnderstand and are not known here.
std::vector<xml::Element> not_understood(const soap::Message& request);

/// Maps an error to its SOAP fault. `request` holds as much of the request as could be read.
soap::Message fault_for(const Error& error, const soap::Message& request, Time now);

}  // namespace hisp::dsub
