#include "hisp/cli/status.h"

#include <boost/json/serialize.hpp>

#include "hisp/cli/commands.h"
#include "hisp/command_line/terminal.h"

namespace hisp::cli {
namespace {

void print_status(const boost::json::value& status) {
    say("{} to {}: {}", text_of(status, "id"), text_of(status, "to"), text_of(status, "state"));
    for (const auto& step : status.at("history").as_array()) {
        say("  {}  {}", text_of(step, "at"), text_of(step, "state"));
    }
    if (const auto reason = text_of(status, "reason"); !reason.empty()) {
        say("Reason: {}", reason);
    }
    if (const auto* retry = status.as_object().if_contains("retry")) {
        say("Still being tried, {} attempt(s) so far. {}", text_of(*retry, "attempts"),
            text_of(*retry, "detail"));
    }
}

void status(const Call& call) {
    const auto state = mdn::state_names.find(call.text("--mark"));
    if ((call.has("--mark") && state < mdn::State::Delivered) ||
        (call.has("--reason") && state != mdn::State::Failed)) {
        throw WrongCall(
            "--mark takes delivered, read or failed, and only failed takes a --reason.");
    }
    client::RestClient client(call);
    const auto name = client.name_of(call.text("MESSAGE"), call.parsed_if_given<Address>("--to"));
    if (state) {
        put_state(client, name, *state, call.text("--reason"));
    }
    if (call.has("--raw")) {
        write_bytes(client.get(http::status_path(name), http::media::message).body);
        return;
    }
    try {
        (call.has("--json") ? print_json : print_status)(client.get_json(http::status_path(name)));
    } catch (const Error& error) {
        if (error.reason() == Reason::NotFound && !call.has("--to") &&
            call.text("MESSAGE") == name.id.str()) {
            throw Error(error.reason(),
                        "{} For a message that you sent, give its URL or add --to RECIPIENT.",
                        error.detail());
        }
        throw;
    }
}

}  // namespace

void put_state(client::RestClient& client, const core::MessageName& name, mdn::State state,
               const std::string& reason) {
    const boost::json::object body{{"state", mdn::state_names.of(state)},
                                   {"reason", to_utf8(reason)}};
    const auto response = client.send("PUT", http::status_path(name),
                                      {{"Content-Type", std::string(http::media::json)}},
                                      boost::json::serialize(body));
    if (response.status == 202) {
        remark("The sender's HISP has not answered yet. It will be told when it does.");
    }
}

Command status_command() {
    return {"status",
            "Show what became of a message, or set its status as the recipient",
            {"hisp status "
             "https://direct.clinic.example/nhin/v1/direct.hospital.example/smith/messages/ID",
             "hisp status ID --to smith@direct.hospital.example --json",
             "hisp status ID --mark failed --reason 'Not our patient'"},
            client::with_login_options(
                {argument("MESSAGE", "Its URL or its id"),
                 option("--to", "ADDRESS", "The recipient, with an id (default: you)"),
                 option("--mark", "STATE", "Set delivered, read or failed first"),
                 option("--reason", "TEXT", "Why it failed"), flag("--raw", "Print the MDN"),
                 json_flag()}),
            status};
}

}  // namespace hisp::cli
