#include <algorithm>
#include <cstdio>

#include "base/files.h"
#include "base/text.h"
#include "hisp/cli/commands.h"
#include "hisp/cli/status.h"
#include "hisp/command_line/terminal.h"
#include "mime/content.h"
#include "mime/encoded_words.h"
#include "mime/file_name.h"
#include "mime/headers.h"
#include "smime/envelope.h"

namespace hisp::cli {
namespace {

namespace fs = std::filesystem;

/// Returns a path in `folder` with the sender's name for a file, numbered if that name is taken.
fs::path free_path(const fs::path& folder, const std::string& sender_name) {
    const auto name = mime::safe_file_name(sender_name);
    // A shell would hand a name that begins with a dash to a program as an option.
    const fs::path wanted(name.starts_with('-') ? '_' + name : name);
    auto path = folder / wanted;
    for (int number = 2; fs::exists(fs::symlink_status(path)); ++number) {
        path = folder /
               fmt::format("{}-{}{}", wanted.stem().native(), number, wanted.extension().native());
    }
    return path;
}

void save_attachments(const mime::Content& content, const fs::path& folder) {
    if (std::error_code error; !fs::create_directories(folder, error) && error) {
        throw Error(Reason::UnusableFile, "Cannot create {}: {}.", folder.native(),
                    error.message());
    }
    for (const auto& attachment : content.attachments) {
        const auto path = free_path(folder, attachment.file_name);
        create_file(path, attachment.bytes, Visibility::OwnerOnly);
        remark("Saved {}", path.native());
    }
}

/// Returns the text to show. A body that is only HTML or a wrapped message is shown as its source,
/// because a read receipt is about to be sent.
std::string readable_text(const mime::Content& content) {
    for (const auto& part : content.attachments) {
        if (trim(content.text).empty() && part.file_name.empty() &&
            (part.media_type.starts_with("text/") || part.media_type.starts_with("message/"))) {
            return to_utf8(part.bytes);
        }
    }
    return content.text;
}

void show(const mime::Entity& headers, const mime::Content& content) {
    for (const auto* name : {"From", "To", "Cc", "Date", "Subject"}) {
        // A display name is the sender's own invention, so only the proven address is shown.
        if (name == std::string_view("From")) {
            say("From: {}", mime::sender_of(headers).str());
        } else if (const auto value = headers.find(name)) {
            say("{}: {}", name, mime::decode_words(*value));
        }
    }
    write_bytes('\n' + printable(trim(readable_text(content))) +
                (content.attachments.empty() ? "\n" : "\n\n"));
    for (const auto& attachment : content.attachments) {
        say("Attachment: {} ({}, {} bytes)",
            attachment.file_name.empty() ? "unnamed" : attachment.file_name, attachment.media_type,
            attachment.bytes.size());
    }
}

void print_message(const Call& call) {
    call.forbid_together("--raw", "--json");
    client::RestClient client(call);
    const auto name = client.name_of(call.text("MESSAGE"), call.parsed_if_given<Address>("--to"));
    const auto message = client.get(http::message_path(name), http::media::message).body;
    const auto headers = mime::Entity::parse(message);
    const auto content = mime::read_content(message);
    const bool sealed = smime::looks_sealed(headers);

    if (call.has("--json")) {
        print_json(client.get_json(http::message_path(name)));
    } else if (call.has("--raw") || sealed) {
        write_bytes(message);
    } else {
        show(headers, content);
    }
    if (call.has("--save")) {
        save_attachments(content, call.text("--save"));
    } else if (!content.attachments.empty() && !sealed && !call.has("--raw") &&
               !call.has("--json")) {
        remark("Add --save DIR to get the attachments.");
    }
    // The output is flushed first, so that the receipt goes only once the reader has the message.
    if (std::fflush(stdout) != 0) {
        throw Error(Reason::UnusableFile, "Cannot write to standard output: {}.",
                    last_system_error());
    }
    if (sealed) {
        remark("The message is sealed, so no receipt was sent. Open it with `hisp smime open`.");
        return;
    }
    try {
        if (!call.has("--keep-new")) {
            put_state(client, name, mdn::State::Read);
        }
    } catch (const Error& error) {
        // The server's own 404 means that this is the sender, looking at what they sent.
        if (error.reason() != Reason::NotFound) {
            throw Error(error.reason(), "The receipt did not reach the sender. {}", error.detail());
        }
    }
}

}  // namespace

Command read_command() {
    return {"read",
            "Show a message and tell the sender that it was read",
            {"hisp read ID --save attachments", "hisp read ID --raw --keep-new > message.eml"},
            client::with_login_options(
                {argument("MESSAGE", "Its id, from `hisp inbox`, or its URL"),
                 option("--to", "ADDRESS", "The mailbox that it is in (default: yours)"),
                 option("--save", "DIR", "Write the attachments into this folder"),
                 flag("--raw", "Print the message as it is"), flag("--keep-new", "Send no receipt"),
                 json_flag()}),
            print_message};
}

}  // namespace hisp::cli
