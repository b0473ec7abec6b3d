#include "hisp/rest/problem.h"

#include <boost/json/object.hpp>
#include <boost/json/serialize.hpp>

#include "base/unicode.h"
#include "hisp/http/status.h"

namespace hisp::rest {

net::Response problem_response(const Error& error, const core::Caller& caller) {
    auto response = http::bare_refusal(error);
    if (caller.account) {
        response.headers.add("Content-Type", "application/problem+json");
        response.body =
            boost::json::serialize(boost::json::object{{"status", response.status},
                                                       {"reason", error.code()},
                                                       {"detail", one_line(error.detail())}}) +
            '\n';
    }
    return response;
}

}  // namespace hisp::rest
