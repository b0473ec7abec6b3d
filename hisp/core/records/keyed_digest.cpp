#include "hisp/core/records/keyed_digest.h"

#include "base/crypto.h"
#include "base/text.h"
#include "hisp/core/records/layout.h"
#include "hisp/core/records/table.h"

namespace hisp::core {

KeyedDigest KeyedDigest::for_finding(store::Reader& reader) {
    return KeyedDigest(reader.get(layout::digest_key).value_or("none yet"));
}

KeyedDigest KeyedDigest::for_storing(store::Writer& writer) {
    if (!writer.get(layout::digest_key)) {
        writer.put(layout::digest_key, random_bytes(32));
    }
    return for_finding(writer);
}

std::string KeyedDigest::operator()(std::string_view owner, std::string_view text) const {
    return to_hex(hmac_sha256(secret_, key_of(owner, text)).substr(0, 16));
}

}  // namespace hisp::core
