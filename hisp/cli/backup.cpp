#include <set>

#include "base/files.h"
#include "hisp/cli/commands.h"
#include "hisp/command_line/data_directory.h"
#include "hisp/command_line/progress.h"
#include "hisp/config/config.h"
#include "hisp/config/installation.h"
#include "hisp/config/mhs_file.h"
#include "hisp/config/new_paths.h"
#include "store/backup_file.h"
#include "store/encrypted_store.h"
#include "store/store.h"

namespace hisp::cli {
namespace {

void warn_of_unlisted_certificates(const Error& error) {
    remark("Warning: the parties' certificates cannot be listed. {}", error.detail());
}

namespace fs = std::filesystem;

/// Lists the files that the settings name, each once however they spell it. Paths inside
/// `directory` are relative to it.
std::set<fs::path> files_in_use(const config::Config& config, const fs::path& directory) {
    std::set<fs::path> files{config::file_names::config,          config::file_names::authority,
                             config.tls_client_certificate,       config.tls_client_key,
                             config.smtp.smarthost_password_file, config.smtp.smarthost_tls_ca,
                             config.audit.syslog_tls_ca};
    const auto of_mhs = config::mhs_files(config, directory, warn_of_unlisted_certificates);
    for (const auto* list : {&config.tls_certificates, &config.tls_keys, &config.dsub.tls_cas,
                             &config.mhs.tls_cas, &of_mhs}) {
        files.insert(list->begin(), list->end());
    }
    files.erase("");
    files.erase("off");

    const auto base = fs::absolute(directory).lexically_normal();
    std::set<fs::path> distinct;
    for (const auto& file : files) {
        const auto whole = (base / file).lexically_normal();
        const auto relative = whole.lexically_relative(base);
        distinct.insert(config::stays_inside(relative) ? relative : whole);
    }
    return distinct;
}

void backup(const Call& call) {
    const auto directory = data_directory(call);
    const auto config = load_config(call);
    const auto key = store::MasterKey::load(directory / config.master_key);
    auto engine = config::open_engine(directory, config);
    store::require_usable(*engine, key);

    store::BackupWriter writer(call.text("FILE"), key);
    for (const auto& file : files_in_use(config, directory)) {
        if (config::stays_inside(file) && fs::exists(directory / file)) {
            writer.add_file(file, read_file(directory / file));
        } else {
            remark("Warning: {} is not in the data directory, so it is not in the backup.",
                   file.native());
        }
    }
    Progress progress("Copying records");
    engine->read([&](store::Reader& reader) {
        reader.scan(store::all_keys(), store::Order::Ascending,
                    [&](std::string_view name, std::string_view value) {
                        writer.add_record(name, value);
                        progress.add(value.size());
                        return store::Scan::Continue;
                    });
    });
    writer.finish();
    progress.show();
    say("{} holds all that was stored when this began.", call.text("FILE"));
    say("The master key is NOT in it, and it cannot be restored without. Keep a copy of {} in "
        "another place.",
        (directory / config.master_key).native());
}

}  // namespace

Command backup_command() {
    return {"backup",
            "Write the store and the settings to one file, also while the server runs",
            {"hisp backup monday.backup"},
            {argument("FILE", "A new file. It does not get the master key")},
            backup};
}

}  // namespace hisp::cli
