#include "base/executor.h"
#include "base/files.h"
#include "hisp/cli/commands.h"
#include "hisp/cli/config_file.h"
#include "hisp/cli/installation.h"
#include "hisp/cli/new_files.h"
#include "hisp/cli/progress.h"
#include "hisp/cli/verify.h"
#include "store/backup_file.h"
#include "store/encrypted_store.h"
#include "store/lmdb_store.h"

namespace hisp::cli {
namespace {

namespace fs = std::filesystem;
using store::BackupEntry;

constexpr std::size_t batch_bytes = std::size_t{16} << 20U;

/// Reads it once for this alone, so that nothing is written from a backup that is not whole.
std::map<fs::path, std::string> files_of(const fs::path& backup, const store::MasterKey& key) {
    std::map<fs::path, std::string> files;
    Progress progress("Reading the backup");
    store::read_backup(backup, key, [&](BackupEntry entry) {
        progress.add(entry.value.size());
        if (entry.kind == BackupEntry::Kind::File && stays_inside(entry.name)) {
            files.emplace(entry.name, std::move(entry.value));
        }
    });
    progress.show();
    return files;
}

void restore_records(const fs::path& backup, const store::MasterKey& key, store::Store& engine) {
    Progress progress("Restoring records");
    std::vector<BackupEntry> batch;
    std::size_t bytes = 0;
    const auto commit = [&] {
        block_on(engine.write([&](store::Writer& writer) {
            for (const auto& entry : batch) {
                writer.put(entry.name, entry.value);
            }
        }));
        batch.clear();
        bytes = 0;
    };
    store::read_backup(backup, key, [&](BackupEntry entry) {
        if (entry.kind == BackupEntry::Kind::Record) {
            progress.add(entry.value.size());
            bytes += entry.name.size() + entry.value.size();
            batch.push_back(std::move(entry));
        }
        if (bytes >= batch_bytes) {
            commit();
        }
    });
    commit();
    progress.show();
}

void place_master_key(const store::MasterKey& key, const fs::path& directory,
                      const fs::path& name) {
    if (!stays_inside(name)) {
        say("hisp.toml has the master key at {}. See that it is there.", name.native());
    } else if (!fs::exists(directory / name)) {
        make_private_directory((directory / name).parent_path());
        key.save(directory / name);
    }
}

void restore(const Call& call) {
    const auto directory = data_directory(call);
    const auto key = store::MasterKey::load(call.text("--master-key"));
    auto files = files_of(call.text("BACKUP"), key);
    std::vector<fs::path> paths{directory / file_names::store};
    for (const auto& [name, content] : files) {
        paths.push_back(directory / name);
    }
    Claims claims(paths, "Restore into another --dir");
    make_private_directory(directory);
    if (!make_private_directory(directory / file_names::store)) {
        claims.keep();
        throw Error(Reason::AlreadyExists, "Another command is at work in {}.", directory.native());
    }
    auto engine = store::open_lmdb(directory / file_names::store);
    restore_records(call.text("BACKUP"), key, *engine);
    sync_directory(directory / file_names::store);
    const auto restored = store::open_encrypted(std::move(engine), key);

    // Last, because without it nothing starts on a store that is half there.
    const auto settings = files.extract(file_names::config);
    for (const auto& [name, content] : files) {
        make_private_directory((directory / name).parent_path());
        create_file(directory / name, content, Visibility::OwnerOnly);
    }
    create_file(directory / file_names::config, settings ? settings.mapped() : "",
                Visibility::OwnerOnly);
    sync_directory(fs::canonical(directory).parent_path());
    // A store with a fault is still better than none.
    claims.keep();
    place_master_key(key, directory,
                     interpret(read_config_file(directory / file_names::config)).master_key);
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
