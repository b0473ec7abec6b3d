#include "base/clock.h"
#include "certs/key_files.h"
#include "hisp/cli/commands.h"
#include "hisp/command_line/certificate_options.h"
#include "hisp/command_line/data_directory.h"
#include "hisp/command_line/terminal.h"
#include "hisp/command_line/time_option.h"
#include "hisp/config/config.h"
#include "mime/headers.h"
#include "mime/outline.h"
#include "smime/open.h"
#include "smime/seal.h"

namespace hisp::cli {
namespace {

/// The inputs that `smime seal` and `smime open` share.
struct Setup {
    explicit Setup(const Call& call)
        : policy(config::interpret(overrides_of(call)).core.trust),
          now(time_option(call, "--at").value_or(SystemClock().now())) {
        if (!call.has("--anchor")) {
            throw WrongCall("--anchor is required");
        }
        party.identities = {
            certs::read_identity(call.text("--cert"), call.text("--key"), password_if_asked(call))};
        party.anchors = certs::AnchorSet(certificates_of(call, "--anchor"));
        message = mime::without_file_prefix(read_input(call.text("FILE")));
    }

    certs::Policy policy;
    Time now;
    certs::LocalParty party;
    std::string message;
};

Address choose_recipient(const Call& call, const mime::Recipients& recipients,
                         const certs::Certificates& offered) {
    std::vector<Address> candidates;
    for (const auto& address : recipients.all()) {
        const auto is_for = [&](const certs::Certificate& certificate) {
            return certs::binding_of(certificate, address) != certs::Binding::None;
        };
        if (call.has("--to") ? address == Address::parse(call.text("--to"))
                             : std::ranges::any_of(offered, is_for)) {
            candidates.push_back(address);
        }
    }
    if (candidates.empty()) {
        throw Error(
            call.has("--to") ? Reason::NotAddressed : Reason::WrongBinding,
            "{} is for nobody in the message's To, Cc or Bcc. Check the two against each other.",
            call.has("--to") ? "--to" : "The certificate in --to-cert");
    }
    // To and Cc come first, so no blind copy is revealed unless it is asked for.
    return candidates.front();
}

void seal(const Call& call) {
    Setup setup(call);
    const auto headers = mime::Entity::parse(setup.message);
    const auto offered = certs::read_certificates(call.text("--to-cert"));
    setup.party.address = mime::sender_of(headers);
    const auto recipient = choose_recipient(call, mime::recipients_of(headers), offered);
    const auto selection = certs::select_for_sending(
        setup.party, recipient, certs::judge_recipients(setup.party, recipient, offered, setup.now),
        setup.policy, setup.now);

    const auto added =
        mime::missing_id_field(headers) + mime::missing_date_field(headers, setup.now);
    const auto message =
        mime::copy_for(recipient, mime::with_canonical_line_ends(added + setup.message));
    write_bytes(
        smime::seal(message, selection.signer, selection.recipient,
                    call.has("--oaep") ? smime::KeyTransport::Oaep : smime::KeyTransport::Pkcs1));
}

void open_sealed_file(const Call& call) {
    const Setup setup(call);
    const auto sealed = mime::Entity::parse(setup.message);
    smime::Opening opening(sealed, setup.party, setup.policy);
    auto opened = std::move(opening).finish(certificates_of(call, "--from-cert"), setup.now);
    write_bytes(mime::with_canonical_line_ends(std::move(opened.message)));
    remark("Signed for {} by {}, under {}.", opened.sender.str(),
           opened.signer_path.front().label(), opened.signer_path.back().label());
}

std::vector<Parameter> with_common(std::vector<Parameter> own) {
    own.insert(
        own.begin(),
        {argument("FILE", "The message (default: standard input)", Presence::Optional),
         option("--cert", "FILE", "Your certificate with its chain", Presence::Required),
         option("--key", "FILE", "Your key, unless it is in --cert"),
         flag("--password-stdin", "Read the key's password from the first line of standard input"),
         option("--anchor", "FILE", "CAs that you trust (required)", Presence::Repeated),
         option("--at", "TIME", "Judge certificates as of this date or time")});
    return own;
}

}  // namespace

Command smime_commands() {
    const std::string seal_example =
        "hisp smime seal --cert me.pem --key me.key --to-cert them.pem --anchor ca.pem plain.eml > "
        "sealed.eml";
    const std::string open_example =
        "hisp smime open --cert me.pem --key me.key --anchor ca.pem sealed.eml";
    return {
        .name = "smime",
        .summary = "Seal or open one message, with no server or data directory",
        .examples = {seal_example, open_example},
        .subcommands = {
            {"seal",
             "Sign and encrypt a message, to standard output",
             {seal_example},
             with_common({option("--to-cert", "FILE", "The recipient's certificate with its chain",
                                 Presence::Required),
                          option("--to", "ADDRESS",
                                 "Whose copy this is, where the certificate fits several"),
                          flag("--oaep", "Encrypt the key with RSA-OAEP")}),
             seal},
            {"open",
             "Decrypt and verify a message, to standard output",
             {open_example, open_example + " --at 2021-06-10 --set trust.legacy=true"},
             with_common({option("--from-cert", "FILE",
                                 "The sender's certificates, if the signature lacks them",
                                 Presence::Repeated)}),
             open_sealed_file},
        }};
}

}  // namespace hisp::cli
