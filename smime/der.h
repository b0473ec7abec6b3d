#pragma once

#include <string>
#include <string_view>

/// Writers of the few ASN.1 elements around a content. OpenSSL would need the whole content in
/// memory to write them.
namespace hisp::smime::der {

/// Identifier octets (X.690 8.1.2).
enum class Tag : unsigned char {
    Integer = 0x02,
    OctetString = 0x04,
    Null = 0x05,
    Sequence = 0x30,
    Set = 0x31,
    ImplicitZero = 0x80,
    ExplicitZero = 0xA0
};

/// Encodes an element. `to_follow` is how many more bytes of content the caller will append.
std::string element(Tag tag, std::string_view content, std::size_t to_follow = 0);

/// Encodes an INTEGER, which must be below 128.
std::string small_integer(std::size_t value);

/// Encodes the OBJECT IDENTIFIER of an OpenSSL NID.
std::string identifier(int nid);

/// Encodes a ContentInfo whose content is a SEQUENCE of the given fields (RFC 5652 3).
std::string content_info(int type, std::string_view content, std::size_t to_follow = 0);

}  // namespace hisp::smime::der
