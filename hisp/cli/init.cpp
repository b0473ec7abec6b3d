
#include "base/files.h"
#include "certs/issuing.h"
#include "hisp/cli/commands.h"
#include "hisp/command_line/data_directory.h"
#include "hisp/command_line/terminal.h"
#include "hisp/config/config.h"
#include "hisp/config/installation.h"
#include "hisp/config/new_paths.h"
#include "hisp/config/tls_files.h"
#include "hisp/core/audit/change.h"
#include "hisp/core/records/snapshot.h"
#include "hisp/core/registry/credentials.h"
#include "store/encrypted_store.h"
#include "store/loading.h"

namespace hisp::cli {
namespace {

namespace fs = std::filesystem;

constexpr std::chrono::days authority_validity{3653};

config::SettingTexts initial_settings(const Call& call, const Domain& domain) {
    auto texts = overrides_of(call);
    for (const auto& [name, key] :
         {std::pair("--listen", "server.listen"), std::pair("--url", "server.url")}) {
        if (call.has(name)) {
            texts[key] = {call.text(name)};
        }
    }
    const auto listen = config::interpret(texts).listen;
    texts["server.listen"] = {listen.str()};
    if (listen.port != 0) {
        const bool everywhere = listen.address.str() == "0.0.0.0" || listen.address.str() == "::";
        const net::Url url{everywhere ? domain.str() : listen.address.str(), listen.port};
        texts.try_emplace("server.url", 1, url.origin());
    }
    return texts;
}

void init(const Call& call) {
    const auto domain = Domain::parse(call.text("--domain"));
    const auto texts = initial_settings(call, domain);
    const auto config = config::interpret(texts);
    const auto directory = data_directory(call);
    const auto store_directory = directory / config::file_names::store;
    config::NewPaths new_paths(
        {directory / config::file_names::config, directory / config.master_key, store_directory,
         directory / config::file_names::authority, directory / config.tls_certificates.at(0),
         directory / config.tls_keys.at(0)},
        "Choose another --dir, or add to this one with `hisp domain add`");
    config::make_private_directory(directory);
    if (!config::make_private_directory(store_directory)) {
        new_paths.keep();
        throw Error(Reason::AlreadyExists, "Another `hisp init` is at work in {}.",
                    directory.native());
    }

    const auto master_key = store::MasterKey::generate();
    master_key.save(directory / config.master_key);
    store::initialise(*config::open_engine(directory, config), master_key);
    new_paths.undo_by(
        [directory, config] { store::erase_all(*config::open_engine(directory, config)); });
    sync_directory(store_directory);

    config::Installation installation(directory, config);
    const auto authority = certs::create_authority(
        domain, certs::Validity::starting(installation.clock.now(), authority_validity));
    installation.change(
        [&](const core::Change& change) { core::set_local_authority(change.writer, authority); });
    create_file(directory / config::file_names::authority, authority.certificate.pem(),
                Visibility::Everyone);
    config::add_ready_domain(installation, domain);
    config::issue_tls_files(installation);
    create_file(directory / config::file_names::config, config::write_config_file(texts),
                config.database.url.empty() ? Visibility::Everyone : Visibility::OwnerOnly);
    sync_directory(fs::canonical(directory).parent_path());
    new_paths.keep();

    const auto dir = call.has("--dir") ? " --dir " + directory.native() : "";
    say("Set up {} in {}.", domain.str(), directory.native());
    say("Keep a copy of {} elsewhere: nothing can be read without it.",
        (directory / config.master_key).native());
    say("Next:");
    say("  hisp user add NAME@{} --password-stdin{}", domain.str(), dir);
    say("  hisp serve{}", dir);
    say("To federate, give the other HISP {}.",
        (directory / config::file_names::authority).native());
}

}  // namespace

Command init_command() {
    return {"init",
            "Make a data directory: settings, master key, store, a local CA and certificates",
            {"hisp init --domain direct.clinic.example",
             "hisp init --domain direct.clinic.example --listen 0.0.0.0:443 --dir /var/lib/hisp"},
            {option("--domain", "DOMAIN", "The first domain to host", Presence::Required),
             option("--listen", "HOST:PORT", "Where to listen (default: 127.0.0.1:8443)"),
             option("--url", "URL", "The public origin, if it differs")},
            init};
}

}  // namespace hisp::cli
