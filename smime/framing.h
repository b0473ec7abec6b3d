#pragma once

#include <string>

#include "mime/entity.h"

/// Finds the envelope in a message. Gateways relabel it, add banners and footers, or make it a part
/// of a message of their own. None of that is protected, so none of it is kept.
namespace hisp::smime {

/// Whether the message as a whole claims to be S/MIME (RFC 8551 3.10). It proves nothing.
bool looks_sealed(const mime::Entity& message);

/// Whether the message claims to be S/MIME, or has an envelope in any of its parts.
bool carries_a_seal(const mime::Entity& message);

/// Returns the BER of the message's one envelope. Throws if it has none, or several.
std::string envelope_in(const mime::Entity& message);

/// Returns the message with its headers and its envelope as the only content. A message that has
/// nothing else, or does not have exactly one envelope, is returned unchanged.
std::string without_framing(std::string message);

}  // namespace hisp::smime
