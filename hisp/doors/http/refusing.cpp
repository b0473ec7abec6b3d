#include "hisp/doors/http/refusing.h"

#include "base/text.h"
#include "hisp/doors/http/status.h"
#include "mime/related.h"

namespace hisp::http {

Task<net::Response> answer_or_refuse(Task<net::Response> serving, Refuser& refuser) {
    net::Response response;
    std::optional<Error> error;
    try {
        response = co_await serving;
    } catch (const std::exception& failure) {
        error = Error::from(failure);
    }
    if (error) {
        response = co_await refuser.refuse(*error);
    }
    add_protective_headers(response);
    co_return response;
}

std::string charset_in(const net::Headers& headers) {
    return mime::charset_of(headers.find("Content-Type").value_or(""));
}

}  // namespace hisp::http
