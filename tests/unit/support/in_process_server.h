#pragma once

#include <boost/json/parse.hpp>
#include <gtest/gtest.h>

#include "base/log.h"
#include "certs/issuing.h"
#include "hisp/config/tls_files.h"
#include "hisp/core/mailstore/former_mail.h"
#include "hisp/core/registry/credentials.h"
#include "hisp/core/registry/tokens.h"
#include "hisp/server/node.h"
#include "store/encrypted_store.h"
#include "support/temporary_directory.h"

namespace hisp::test {

/// A request that is handed to the doors without a socket.
class HeldRequest final : public net::Request {
public:
    HeldRequest(net::RequestHead head, std::string body)
        : head_(std::move(head)), body_(std::move(body)) {}

    const net::RequestHead& head() const override { return head_; }
    const net::Client& client() const override { return client_; }
    Task<std::string> read_body(std::size_t limit, MemoryBudget::Sender /*sender*/) override {
        if (body_.size() > limit) {
            throw Error(Reason::MessageTooLarge, "The body is over {} bytes.", limit);
        }
        co_return body_;
    }
    void forget_body() override {}
    Task<bool> is_abandoned() override { co_return false; }
    void switch_to_websocket(net::WebSocketListener /*listener*/) override {}

private:
    net::RequestHead head_;
    std::string body_;
    net::Client client_{net::IpAddress::try_parse("127.0.0.1").value()};
};

/// A whole server with its optional HTTP doors but the MHS on, which listens on no port and runs no
/// job. It hosts alice, anna and bob at a.test, and only alice has roles. Its keys are slow to
/// make, so all tests share it.
class InProcessServer {
public:
    static InProcessServer& shared() {
        static InProcessServer server;
        return server;
    }

    /// An empty `user` makes a request without a login.
    net::Response call(const std::string& user, const std::string& method,
                       const std::string& target, const std::string& type = "",
                       const std::string& body = "") {
        net::Headers headers;
        if (!user.empty()) {
            headers.add("Authorization", "Bearer " + tokens_.at(user));
        }
        if (!type.empty()) {
            headers.add("Content-Type", type);
        }
        HeldRequest request({method, target, headers}, body);
        return block_on(node_.handle(request));
    }

    /// Gives the items of a listing of the JSON API.
    boost::json::array items(const std::string& user, const std::string& path) {
        return boost::json::parse(call(user, "GET", "/api/v1" + path).body).at("items").as_array();
    }

private:
    InProcessServer() {
        log::configure(log::Level::Error, log::Format::Text);
        const auto domain = Domain::parse("a.test");
        const auto authority = certs::create_authority(
            domain, certs::Validity::starting(installation_.clock.now(), std::chrono::days(999)));
        installation_.change([&](const core::Change& change) {
            core::set_local_authority(change.writer, authority);
        });
        config::add_ready_domain(installation_, domain);
        add_user("alice", {core::Role::Admin, core::Role::Publisher, core::Role::Subscriber});
        add_user("anna", {});
        add_user("bob", {});
    }

    static config::Installation install(const std::filesystem::path& directory) {
        const auto settings = config::interpret(config::parse_overrides(
            {"dns.servers=127.0.0.1:9", "dsub.enabled=true", "fhir.enabled=true",
             "fhircast.enabled=true", "limits.client_refusals=10000"}));
        const auto key = store::MasterKey::generate();
        key.save(directory / settings.master_key);
        std::filesystem::create_directory(directory / config::file_names::store);
        store::initialise(*config::open_engine(directory, settings), key);
        return {directory, settings};
    }

    void add_user(const std::string& name, const std::vector<core::Role>& roles) {
        const auto address = Address::parse(name + "@a.test");
        tokens_[name] = installation_.change([&](const core::Change& change) {
            core::add_account(change, {.address = address, .roles = roles});
            return core::add_token(change, address, "", std::nullopt);
        });
    }

    TemporaryDirectory directory_;
    config::Installation installation_ = install(directory_.path());
    server::Node node_{installation_};
    std::map<std::string, std::string> tokens_;
};

/// Words an answer as its status and the reason in its problem document, such as `404 not_found`.
inline std::string problem_of(const net::Response& response) {
    const auto body = boost::json::parse(response.body);
    return fmt::format("{} {}", response.status, std::string_view(body.at("reason").as_string()));
}

}  // namespace hisp::test
