#include "hisp/cli/commands.h"
#include "hisp/client/rest_client.h"
#include "hisp/command_line/terminal.h"

namespace hisp::cli {
namespace {

void inbox(const Call& call) {
    client::RestClient client(call);
    const auto mailbox = call.has("ADDRESS") ? Address::parse(call.text("ADDRESS")) : client.user();
    const auto limit = call.number("--limit", SIZE_MAX);
    const bool sent = call.has("--sent");
    Listing listing{{"id", "at", sent ? "to" : "from", "proof", "state", "subject"},
                    sent || call.has("--all")
                        ? "There are no messages."
                        : "There are no new messages. --all shows the others."};

    auto path = fmt::format("{}?limit={}&box={}&status={}", http::messages_path(mailbox),
                            std::clamp<std::uint64_t>(limit, 1, 500), sent ? "sent" : "inbox",
                            call.has("--all") ? "all" : "new");
    while (!path.empty() && listing.rows.size() < limit) {
        const auto page = client.get_json(path);
        for (const auto& message : page.at("messages").as_array()) {
            if (listing.rows.size() < limit) {
                listing.add(message.as_object());
            }
        }
        path = client::RestClient::path_of(text_of(page, "next"));
    }
    listing.print(call);
}

}  // namespace

Command inbox_command() {
    return {
        "inbox",
        "List new messages, newest first",
        {"hisp inbox --url https://direct.clinic.example --user jones@direct.clinic.example",
         "hisp inbox intake@direct.clinic.example --all --json", "hisp inbox --sent --limit 10"},
        client::with_login_options(
            {argument("ADDRESS", "A mailbox of which you are a delegate", Presence::Optional),
             flag("--all", "Also those that are read or failed"),
             flag("--sent", "Sent messages instead"), option("--limit", "N", "Only the newest N"),
             json_flag()}),
        inbox};
}

}  // namespace hisp::cli
