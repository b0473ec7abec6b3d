#include "base/files.h"
#include "hisp/cli/commands.h"
#include "hisp/cli/verify.h"
#include "hisp/command_line/data_directory.h"
#include "hisp/command_line/progress.h"
#include "hisp/config/config.h"
#include "hisp/config/config_file.h"
#include "hisp/config/installation.h"
#include "hisp/config/new_paths.h"
#include "hisp/core/records/snapshot.h"
#include "store/backup_file.h"
#include "store/encrypted_store.h"
#include "store/loading.h"

namespace hisp::cli {
namespace {

namespace fs = std::filesystem;
using store::BackupEntry;

/// Returns the files in a backup. It reads the whole backup before anything is written, so that
/// nothing is restored from an incomplete one.
std::map<fs::path, std::string> files_of(const fs::path& backup, const store::MasterKey& key) {
    std::map<fs::path, std::string> files;
    Progress progress("Reading the backup");
    store::read_backup(backup, key, [&](BackupEntry entry) {
        progress.add(entry.value.size());
        if (entry.kind == BackupEntry::Kind::File && config::stays_inside(entry.name)) {
            files.emplace(entry.name, std::move(entry.value));
        }
    });
    progress.show();
    return files;
}

void restore_records(const fs::path& backup, const store::MasterKey& key, store::Store& engine) {
    Progress progress("Restoring records");
    store::Loader loader(engine);
    store::read_backup(backup, key, [&](const BackupEntry& entry) {
        if (entry.kind == BackupEntry::Kind::Record) {
            progress.add(entry.value.size());
            loader.add(entry.name, entry.value);
        }
    });
    loader.finish();
    progress.show();
}

void place_master_key(const store::MasterKey& key, const fs::path& directory,
                      const fs::path& name) {
    if (!config::stays_inside(name)) {
        say("hisp.toml has the master key at {}. See that it is there.", name.native());
    } else if (!fs::exists(directory / name)) {
        config::make_private_directory((directory / name).parent_path());
        key.save(directory / name);
    }
}

void restore(const Call& call) {
    const auto directory = data_directory(call);
    const auto key = store::MasterKey::load(call.text("--master-key"));
    auto files = files_of(call.text("BACKUP"), key);
    std::vector<fs::path> paths{directory / config::file_names::store};
    for (const auto& [name, content] : files) {
        paths.push_back(directory / name);
    }
    config::NewPaths new_paths(paths, "Restore into another --dir");
    config::make_private_directory(directory);
    if (!config::make_private_directory(directory / config::file_names::store)) {
        new_paths.keep();
        throw Error(Reason::AlreadyExists, "Another command is at work in {}.", directory.native());
    }
    auto settings = std::move(files[config::file_names::config]);
    files.erase(config::file_names::config);
    auto texts = overrides_of(call);
    const bool is_overridden = !texts.empty();
    texts.merge(config::parse_config_file(settings, config::file_names::config));
    const auto config = config::interpret(texts);
    auto engine = config::open_engine(directory, config);
    if (!store::is_empty(*engine)) {
        throw Error(Reason::AlreadyExists,
                    "The database of store.url is in use. Name an empty one with --set "
                    "store.url=URL, or restore into the directory with --set store.url=lmdb.");
    }
    engine->cluster().join(Cluster::Sharing::Alone);
    new_paths.undo_by(
        [directory, config] { store::erase_all(*config::open_engine(directory, config)); });
    restore_records(call.text("BACKUP"), key, *engine);
    sync_directory(directory / config::file_names::store);
    const auto restored = store::open_encrypted(std::move(engine), key);

    // hisp.toml is written last, because without it nothing starts on a half-restored store.
    for (const auto& [name, content] : files) {
        config::make_private_directory((directory / name).parent_path());
        create_file(directory / name, content, Visibility::OwnerOnly);
    }
    create_file(directory / config::file_names::config,
                is_overridden ? config::write_config_file(texts) : settings, Visibility::OwnerOnly);
    sync_directory(fs::canonical(directory).parent_path());
    // The directory is kept even if verification fails: a store with a fault is better than none.
    new_paths.keep();
    place_master_key(key, directory, config.master_key);
    say("Restored into {}. Never run it beside the server that it came from.", directory.native());
    verify_store(*restored);
}

}  // namespace

Command restore_command() {
    return {"restore",
            "Make a data directory from a backup, and check it",
            {"hisp restore monday.backup --master-key /media/safe/master.key --dir /var/lib/hisp"},
            {argument("BACKUP", "From `hisp backup`"),
             option("--master-key", "FILE", "The key of the server that it came from",
                    Presence::Required)},
            restore};
}

}  // namespace hisp::cli
