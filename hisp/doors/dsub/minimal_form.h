#pragma once

namespace hisp::dsub {

/// What a minimal notification holds: an ObjectRef for each entry, or a RetrieveDocumentSetRequest.
enum class MinimalForm { Current, Of2012 };

}  // namespace hisp::dsub
