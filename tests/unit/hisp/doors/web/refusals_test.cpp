#include "support/in_process_server.h"

namespace hisp::web {
namespace {

TEST(AdminRoutes, RefuseAWrongChangeAndMakeNoPartOfIt) {
    auto& server = test::InProcessServer::shared();
    const auto everything = [&] {
        boost::json::array all;
        for (const std::string name :
             {"domains", "users", "tokens", "hooks", "anchors", "certificates", "peers"}) {
            all.emplace_back(server.items("alice", "/admin/" + name));
        }
        return all;
    };
    const auto before = everything();
    const std::vector<std::array<std::string, 4>> cases{
        {"POST", "/domains", R"({"domain":"a.test","bare":true})", "409 already_exists"},
        {"PATCH", "/domains/a.test", R"({"retention":"6m"})", "400 invalid_argument"},
        {"PATCH", "/domains/x.test", R"({"retention":"365d"})", "404 not_found"},
        {"DELETE", "/domains/a.test", "", "409 already_exists"},
        {"POST", "/users", R"({"address":"anna@a.test"})", "409 already_exists"},
        {"POST", "/users", R"({"address":"new@a.test","roles":["king"]})", "400 invalid_argument"},
        {"POST", "/users", R"({"address":"new@a.test","delegates":["no@a.test"]})",
         "404 not_found"},
        {"POST", "/users", R"({"address":"new@a.test","password":"short"})",
         "400 invalid_argument"},
        {"PATCH", "/users/anna@a.test", R"({"disabled":true,"quota":"much"})",
         "400 invalid_argument"},
        {"PATCH", "/users/anna@a.test", R"({"quota":"1GB","delegates":["anna@a.test"]})",
         "400 invalid_argument"},
        {"PATCH", "/users/alice@a.test", R"({"roles":[]})", "400 invalid_argument"},
        {"PATCH", "/users/alice@a.test", R"({"disabled":true})", "400 invalid_argument"},
        {"DELETE", "/users/alice@a.test", "", "400 invalid_argument"},
        {"POST", "/users/anna@a.test/hand-over", "", "404 not_found"},
        {"POST", "/tokens", R"({"address":"anna@a.test","lifetime":"soon"})",
         "400 invalid_argument"},
        {"DELETE", "/tokens/0123456789abcdef", "", "404 not_found"},
        {"POST", "/hooks", R"({"address":"anna@a.test","kind":"fax","url":"https://h.test/"})",
         "400 invalid_argument"},
        {"POST", "/hooks", R"({"address":"anna@a.test","url":"http://h.test/"})",
         "400 invalid_argument"},
        {"DELETE", "/hooks/none", "", "404 not_found"},
        {"DELETE", "/anchors/a.test/00000000", "", "404 not_found"},
        {"POST", "/bundles", R"({"domain":"a.test","url":"http://b.test/b.p7b"})",
         "400 invalid_argument"},
        {"PUT", "/peers/a.test", R"({"smtp":"m.test:25"})", "409 already_exists"},
        {"PUT", "/peers/b.test", "{}", "400 invalid_argument"},
        {"POST", "/queue/none/cancel", "", "404 not_found"}};
    for (const auto& [method, path, body, expected] : cases) {
        const auto call_as = [&, &method = method, &path = path,
                              &body = body](const std::string& user) {
            return test::problem_of(
                server.call(user, method, "/api/v1/admin" + path, "application/json", body));
        };
        EXPECT_EQ(call_as("alice"), expected) << method << ' ' << path << ' ' << body;
        EXPECT_EQ(call_as("anna"), "403 forbidden") << method << ' ' << path;
    }
    EXPECT_EQ(everything(), before);
}

}  // namespace
}  // namespace hisp::web
