#pragma once

#include <memory>
#include <string>
#include <string_view>

#include <openssl/bio.h>

namespace hisp {

template <auto Free>
struct FreeWith {
    void operator()(auto* handle) const { Free(handle); }
};

/// Owns a C handle: `Handle<BIO, BIO_free_all>`.
template <class Type, auto Free>
using Handle = std::unique_ptr<Type, FreeWith<Free>>;

using Bio = Handle<BIO, BIO_free_all>;

/// Returns a BIO that reads `bytes` in place, so they must outlive it.
Bio reading_bio(std::string_view bytes);
Bio writing_bio();
std::string_view contents(const Bio& written);

/// Returns the text of OpenSSL's latest error on this thread, and clears its error queue.
std::string take_openssl_error();

[[noreturn]] void throw_openssl_failure(std::string_view step);

/// Throws Reason::Internal unless `succeeded`. It is for OpenSSL calls that fail only when
/// something is wrong with the machine or with this program.
inline void ensure(bool succeeded, std::string_view step) {
    if (!succeeded) {
        throw_openssl_failure(step);
    }
}

inline const unsigned char* as_bytes(std::string_view text) {
    return reinterpret_cast<const unsigned char*>(text.data());
}
inline unsigned char* as_writable_bytes(std::string& text) {
    return reinterpret_cast<unsigned char*>(text.data());
}
inline std::string_view as_text(const void* bytes, std::size_t size) {
    return {static_cast<const char*>(bytes), size};
}

/// Encodes `object` as DER with `encode`, its i2d function.
template <class Object, class Encode>
std::string to_der(Object* object, Encode encode) {
    const int size = encode(object, nullptr);
    ensure(size > 0, "measuring DER");
    std::string der(static_cast<std::size_t>(size), '\0');
    auto* out = as_writable_bytes(der);
    ensure(encode(object, &out) == size, "writing DER");
    return der;
}

}  // namespace hisp
