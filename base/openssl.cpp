#include "base/openssl.h"

#include <limits>

#include <openssl/err.h>

#include "base/error.h"

namespace hisp {

Bio reading_bio(std::string_view bytes) {
    ensure(bytes.size() <= std::numeric_limits<int>::max(), "reading over 2 GiB");
    Bio bio(BIO_new_mem_buf(bytes.empty() ? "" : bytes.data(), static_cast<int>(bytes.size())));
    ensure(bio != nullptr, "allocating a buffer");
    return bio;
}

Bio writing_bio() {
    Bio bio(BIO_new(BIO_s_mem()));
    ensure(bio != nullptr, "allocating a buffer");
    return bio;
}

std::string_view contents(const Bio& written) {
    char* data = nullptr;
    const auto size = BIO_get_mem_data(written.get(), &data);
    return {data, static_cast<std::size_t>(size)};
}

std::string take_openssl_error() {
    const char* reason = ERR_reason_error_string(ERR_peek_last_error());
    ERR_clear_error();
    return reason != nullptr ? reason : "no further detail";
}

void throw_openssl_failure(std::string_view step) {
    throw Error(Reason::Internal, "OpenSSL failed at {}: {}.", step, take_openssl_error());
}

}  // namespace hisp
