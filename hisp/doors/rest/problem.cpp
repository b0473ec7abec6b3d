#include "hisp/doors/rest/problem.h"

#include <boost/json/serialize.hpp>

#include "hisp/doors/http/json.h"
#include "hisp/doors/http/status.h"

namespace hisp::rest {

net::Response problem_response(const Error& error, const core::Caller& caller) {
    auto response = http::bare_refusal(error);
    if (caller.account) {
        response.headers.add("Content-Type", "application/problem+json");
        response.body = boost::json::serialize(http::problem_json(error, response.status)) + '\n';
    }
    return response;
}

}  // namespace hisp::rest
