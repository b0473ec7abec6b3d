#include "hisp/demo/demo_mail.h"

#include <boost/json/object.hpp>
#include <boost/json/serialize.hpp>

#include "base/base64.h"
#include "base/executor.h"
#include "base/soap.h"
#include "hisp/client/web_client.h"
#include "hisp/demo/demo_documents.h"
#include "hisp/doors/http/paths.h"

namespace hisp::demo {
namespace {

namespace json = boost::json;

struct Letter {
    std::string_view subject;
    std::string_view text;
    std::string_view file_name;
    std::string_view file;
    /// A recipient who does not exist, to show what a failure looks like.
    std::string_view mistyped;
};

void post_as(net::HttpClient& client, const DemoUser& user, const std::string& path,
             std::string_view type, std::string body) {
    const net::OutboundRequest request{
        "POST",
        user.server.appending(path),
        user.tls,
        net::ChosenBy::Operator,
        {{"Authorization", "Basic " + base64_encode(user.address + ':' + user.password)},
         {"Content-Type", std::string(type)}},
        std::move(body)};
    if (const auto response = block_on(client.send(request)); response.status >= 300) {
        throw Error(Reason::Internal, "A message of the demo was refused. {}", response.body);
    }
}

void send_letter(net::HttpClient& client, const DemoUser& from, const DemoUser& to,
                 const Letter& letter) {
    json::object body{{"to", to.address},
                      {"cc", letter.mistyped},
                      {"subject", letter.subject},
                      {"text", letter.text}};
    if (!letter.file.empty()) {
        body["attachments"].emplace_array().push_back(
            json::object{{"name", letter.file_name}, {"content", base64_encode(letter.file)}});
    }
    post_as(client, from, "/api/v1/messages", "application/json", json::serialize(body));
}

}  // namespace

void exchange_demo_mail(const DemoUser& clinic, const DemoUser& hospital) {
    client::WebClient web({});
    auto& client = web.http;
    send_letter(
        client, hospital, clinic,
        {"Re: Cardiology referral",
         "Dear Dr Jones,\n\nWe will see Pat Sample next Tuesday at 10:30 for an exercise test. "
         "Please keep the present medication until then.\n\nDr Smith, Cardiology\n"});
    send_letter(
        client, clinic, hospital,
        {"Blood pressure log for Pat Sample",
         "Dear Dr Smith,\n\nHere are the home readings that you asked for.\n\nDr Jones\n",
         "readings.csv", "day,systolic,diastolic,pulse\n1,148,92,76\n2,151,90,80\n3,144,88,74\n"});
    post_as(client, hospital, http::messages_path(Address::parse(clinic.address)), soap::media_type,
            std::string(demo_notification));
    send_letter(
        client, clinic, hospital,
        {.subject = "Anticoagulation before dental surgery: Kim Placeholder",
         .text = "Dear Dr Smith,\n\nKim has two extractions next month and takes apixaban. Should "
                 "it be paused?\n\nDr Jones\n",
         .mistyped = "cardiolgy@hospital.example"});
    send_letter(
        client, hospital, clinic,
        {"Discharge summary for Robin Example",
         "Dear Dr Jones,\n\nRobin went home today. Please check potassium and creatinine in one "
         "week.\n\nDr Smith, Cardiology\n",
         "discharge-summary.xml", demo_discharge});
}

}  // namespace hisp::demo
