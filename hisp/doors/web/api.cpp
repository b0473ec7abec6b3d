#include "hisp/doors/web/api.h"

#include <boost/json/serialize.hpp>

#include "base/text.h"

namespace hisp::web {

const Routes& all_routes() {
    static const auto all = [] {
        Routes routes;
        for (const auto& group :
             {session_routes(), mailbox_routes(), part_routes(), following_routes(),
              sending_routes(), hosting_routes(), trust_routes(), operation_routes()}) {
            routes.insert(routes.end(), group.begin(), group.end());
        }
        return routes;
    }();
    return all;
}

net::Response json_response(const boost::json::object& body, int status) {
    return {status, {{"Content-Type", "application/json"}}, boost::json::serialize(body) + '\n'};
}

net::Response no_content() {
    return {204};
}

net::Response listing(boost::json::array items) {
    return json_response({{"items", std::move(items)}});
}

boost::json::value or_null(const std::string& text) {
    return text.empty() ? boost::json::value() : boost::json::value(text);
}

std::string href_of(const Address& mailbox, const std::string& serial) {
    return fmt::format("{}/mailboxes/{}/messages/{}", api_root, percent_encode(mailbox.str(), "@"),
                       serial);
}

}  // namespace hisp::web
