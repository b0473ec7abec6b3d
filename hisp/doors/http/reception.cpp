#include "hisp/doors/http/reception.h"

#include <algorithm>

#include "base/text.h"
#include "hisp/doors/http/status.h"
#include "mime/parameters.h"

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
    constexpr std::size_t longest = 40;
    const auto charset =
        mime::Parameterised(headers.find("Content-Type").value_or("")).parameter("charset");
    const bool is_a_name = charset.size() <= longest && std::ranges::all_of(charset, [](char c) {
                               return is_alphanumeric(c) || c == '-' || c == '_';
                           });
    return is_a_name ? charset : "";
}

}  // namespace hisp::http
