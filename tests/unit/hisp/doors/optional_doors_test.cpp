#include "base/text.h"
#include "support/in_process_server.h"

namespace hisp {
namespace {

struct Refusal {
    std::string user;
    std::string method;
    std::string path;
    std::string type;
    std::string body;
    int status = 0;
    /// A part of the answer's body.
    std::string words;
};

void expect_refusals(const std::vector<Refusal>& refusals) {
    auto& server = test::InProcessServer::shared();
    for (const auto& [user, method, path, type, body, status, words] : refusals) {
        const auto response = server.call(user, method, path, type, body);
        EXPECT_EQ(response.status, status) << user << ' ' << method << ' ' << path << ' ' << body;
        EXPECT_TRUE(contains(response.body, words)) << response.body;
    }
    EXPECT_TRUE(server.items("alice", "/admin/subscriptions").empty());
    EXPECT_TRUE(server.items("alice", "/admin/queue").empty());
}

TEST(DsubDoor, RefusesWithASoapFault) {
    const std::string soap = "application/soap+xml";
    const auto envelope = [](const std::string& uri, const std::string& body) {
        return "<Envelope xmlns='" + uri + "'><Body>" + body + "</Body></Envelope>";
    };
    const std::string soap12 = "http://www.w3.org/2003/05/soap-envelope";
    expect_refusals(
        {{"", "POST", "/dsub/subscribe", soap, envelope(soap12, "<x/>"), 401, ""},
         {"anna", "POST", "/dsub/subscribe", soap, envelope(soap12, "<x/>"), 403,
          "role subscriber"},
         {"anna", "POST", "/dsub/publish", soap, envelope(soap12, "<x/>"), 403, "role publisher"},
         {"alice", "POST", "/dsub/subscribe", soap, "<unclosed>", 400, "Fault"},
         {"alice", "POST", "/dsub/subscribe", soap, "<!DOCTYPE x><x/>", 400, "Fault"},
         {"alice", "POST", "/dsub/subscribe", soap, envelope(soap12, "<x/>"), 400, "Fault"},
         {"alice", "POST", "/dsub/subscribe", soap,
          envelope("http://schemas.xmlsoap.org/soap/envelope/", "<x/>"), 500, "VersionMismatch"}});
}

TEST(FhirDoor, RefusesWithAnOperationOutcome) {
    const std::string json = "application/fhir+json";
    const std::string outcome = "OperationOutcome";
    expect_refusals({{"", "GET", "/fhir/r4b/Subscription", "", "", 401, ""},
                     {"anna", "GET", "/fhir/r4b/Subscription", "", "", 403, "role subscriber"},
                     {"anna", "POST", "/fhir/r4b", json, "{}", 403, "role publisher"},
                     {"alice", "GET", "/fhir/r4b/Subscription/none", "", "", 404, outcome},
                     {"alice", "GET", "/fhir/r4b/Spaceship/1", "", "", 404, outcome},
                     {"alice", "POST", "/fhir/r4b/Subscription", json, "{", 400, outcome},
                     {"alice", "POST", "/fhir/r4b/Subscription", "text/plain", "x", 415, outcome}});
}

TEST(FhircastDoor, RefusesASubscriptionThatIsIncomplete) {
    const std::string form = "application/x-www-form-urlencoded";
    const std::string start = "hub.channel.type=websocket&hub.mode=subscribe";
    expect_refusals(
        {{"", "POST", "/fhircast", form, start + "&hub.topic=t&hub.events=*", 401, ""},
         {"anna", "POST", "/fhircast", form, start + "&hub.events=*", 400, "hub.topic"},
         {"anna", "POST", "/fhircast", form, start + "&hub.topic=t", 400, "hub.events"},
         {"anna", "POST", "/fhircast", form,
          start + "&hub.topic=t&hub.events=*&hub.lease_seconds=0", 400, "hub.lease_seconds"}});
}

}  // namespace
}  // namespace hisp
