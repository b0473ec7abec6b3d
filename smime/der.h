#pragma once

#include <string>
#include <string_view>

/// Writing the few ASN.1 elements around a content that OpenSSL would want in memory, whole.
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

/// `to_follow` is how many more bytes of its content the caller appends.
std::string element(Tag tag, std::string_view content, std::size_t to_follow = 0);

/// Below 128.
std::string small_integer(std::size_t value);

/// For one of OpenSSL's NIDs.
std::string identifier(int nid);

/// RFC 5652 3
std::string content_info(int type, std::string_view content, std::size_t to_follow = 0);

}  // namespace hisp::smime::der
