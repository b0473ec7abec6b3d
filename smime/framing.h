#pragma once

#include <string>

#include "mime/entity.h"

/// Finds the envelope in a message. Gateways relabel it, add banners and footers, or make it a part
/// of a message of their own. None of that is protected, so none of it is kept.
namespace hisp::smime {

/// Whether the message as a whole claims to be S/MIME (RFC 8551 3.10). It proves nothing.
bool looks_sealed(const mime::Entity& message);

/// Whether it claims so, or has an envelope anywhere in it.
bool carries_a_seal(const mime::Entity& message);

/// The BER of its one envelope. Throws if it has none, or several.
std::string envelope_in(const mime::Entity& message);

/// The headers of the message with its envelope alone. A message that has nothing else, or has no
/// envelope, stays as it is.
std::string without_framing(std::string message);

}  // namespace hisp::smime
