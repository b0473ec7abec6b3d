#include "base/ids.h"
#include "support/in_process_server.h"

namespace hisp::rest {
namespace {

const std::string to_bob = "/nhin/v1/a.test/bob/messages";

std::string repeated(std::string_view text, std::size_t times) {
    std::string all;
    for (std::size_t done = 0; done < times; ++done) {
        all += text;
    }
    return all;
}

struct Mail {
    std::string from = "From: alice@a.test\r\n";
    std::string to = "To: bob@a.test\r\n";
    std::string id = random_uuid() + "@a.test";
    std::string extra;
    std::string body = "The results are in.\r\n";

    std::string bytes() const {
        return from + to + "Message-ID: <" + id + ">\r\n" + extra + "\r\n" + body;
    }
};

std::string with_field(const std::string& field) {
    return Mail{.extra = field + "\r\n"}.bytes();
}

std::string in_utf16(const std::string& ascii) {
    std::string wide = "\xFF\xFE";
    for (const char c : ascii) {
        wide += {c, '\0'};
    }
    return wide;
}

std::string with_copies(int count) {
    std::string field = "Cc: u0@a.test";
    for (int number = 1; number < count; ++number) {
        field += fmt::format(",u{}@a.test", number);
    }
    return with_field(field);
}

/// Each refusal has to store nothing, and to leave the server able to take the next message.
class RestRefusals : public testing::Test {
protected:
    void TearDown() override {
        EXPECT_EQ(stored(), before_);
        const Mail next{.from = "From: bob@a.test\r\n"};
        EXPECT_EQ(server.call("bob", "POST", to_bob, "message/rfc822", next.bytes()).status, 201);
    }

    test::InProcessServer& server = test::InProcessServer::shared();

private:
    boost::json::array stored() {
        return {server.items("alice", "/mailboxes/alice@a.test/messages"),
                server.items("alice", "/mailboxes/alice@a.test/messages?box=sent"),
                server.items("anna", "/mailboxes/anna@a.test/messages"),
                server.items("bob", "/mailboxes/bob@a.test/messages")};
    }

    boost::json::array before_ = stored();
};

TEST_F(RestRefusals, APlainMessageThatCannotBeParsedOrIsOverALimit) {
    const std::string nested = "Content-Type: message/rfc822\r\n";
    const std::vector<std::array<std::string, 3>> cases{
        {"empty", "", "400 malformed_message"},
        {"no headers", "\r\nJust text.", "400 malformed_message"},
        {"not a message", "Dear Bob,\r\nhello.", "400 malformed_message"},
        {"UTF-16", in_utf16(Mail().bytes()), "400 malformed_message"},
        {"line without colon", with_field("no colon here"), "400 malformed_message"},
        {"hidden From", with_field("X: y\rFrom: anna@a.test"), "400 malformed_message"},
        {"NUL in a header", with_field(std::string("X: ") + '\0'), "400 malformed_message"},
        {"no From", Mail{.from = ""}.bytes(), "400 invalid_from"},
        {"two From fields", with_field("from : anna@a.test"), "400 invalid_from"},
        {"two From addresses", Mail{.from = "From: alice@a.test, anna@a.test\r\n"}.bytes(),
         "400 invalid_from"},
        {"address as a name", Mail{.from = "From: anna@a.test <alice@a.test>\r\n"}.bytes(),
         "400 invalid_address"},
        {"broken To", Mail{.to = "To: <bob@a.test\r\n"}.bytes(), "400 invalid_address"},
        {"no To", Mail{.to = ""}.bytes(), "400 not_addressed"},
        {"wrong recipient", Mail{.to = "To: anna@a.test\r\n"}.bytes(), "400 not_addressed"},
        {"recipient only as a name", Mail{.to = "To: \"bob@a.test\" <x@a.test>\r\n"}.bytes(),
         "400 not_addressed"},
        {"id with a path", Mail{.id = "../../x@a.test"}.bytes(), "400 invalid_message_id"},
        {"id without @", Mail{.id = "12345"}.bytes(), "400 invalid_message_id"},
        {"unclosed comments", with_field("Cc: " + repeated(";(", 120'000)), "400 invalid_address"},
        {"two ids", with_field("Message-ID: <b@a.test>"), "400 invalid_message_id"},
        {"256 KiB of headers", with_field(repeated("X: y\r\n", 44'000) + "X: y"),
         "413 headers_too_large"},
        {"1001 parts",
         Mail{.extra = "Content-Type: multipart/mixed; boundary=b\r\n",
              .body = repeated("--b\r\n\r\npart\r\n", 1001) + "--b--\r\n"}
             .bytes(),
         "400 too_many_parts"},
        {"depth 51", Mail{.extra = nested, .body = repeated(nested + "\r\n", 50) + "\r\n"}.bytes(),
         "400 mime_too_deep"},
        {"101 recipients", with_copies(100), "400 too_many_recipients"}};
    for (const auto& [name, bytes, expected] : cases) {
        EXPECT_EQ(test::problem_of(server.call("alice", "POST", to_bob, "message/rfc822", bytes)),
                  expected)
            << name;
    }
}

TEST_F(RestRefusals, PathTricksInAnIdFindNothing) {
    for (const std::string& tail : std::vector<std::string>{
             "..", "%2e%2e", "..%2f..%2fanna%2fmessages%2fx@a.test", "../../anna/messages/x@a.test",
             "x@a.test%00", "%zz", "", repeated("x", 5000)}) {
        for (const auto* resource : {"", "/status"}) {
            const auto path = "/nhin/v1/a.test/alice/messages/" + tail + resource;
            EXPECT_EQ(test::problem_of(server.call("alice", "GET", path)), "404 not_found") << path;
        }
    }
}

TEST_F(RestRefusals, AWrongContentType) {
    for (const auto* type : {"", "text/plain", "application/json", "message/rfc8222"}) {
        EXPECT_EQ(test::problem_of(server.call("alice", "POST", to_bob, type, Mail().bytes())),
                  "415 unsupported_media_type")
            << type;
    }
}

}  // namespace
}  // namespace hisp::rest
