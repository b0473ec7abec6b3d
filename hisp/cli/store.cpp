#include "store/store.h"

#include "base/crypto.h"
#include "base/files.h"
#include "hisp/cli/commands.h"
#include "hisp/command_line/data_directory.h"
#include "hisp/command_line/progress.h"
#include "hisp/config/config.h"
#include "hisp/config/installation.h"
#include "hisp/config/new_paths.h"
#include "store/encrypted_store.h"
#include "store/loading.h"

namespace hisp::cli {
namespace {

void for_each_record(store::Store& engine, std::string task,
                     const std::function<void(std::string_view, std::string_view)>& visit) {
    Progress progress(std::move(task));
    engine.read([&](store::Reader& reader) {
        reader.scan(store::all_keys(), store::Order::Ascending,
                    [&](std::string_view key, std::string_view value) {
                        visit(key, value);
                        progress.add(value.size());
                        return store::Scan::Continue;
                    });
    });
    progress.show();
}

std::string digest_of(store::Store& engine, std::string task) {
    std::string digest;
    for_each_record(engine, std::move(task), [&](std::string_view key, std::string_view value) {
        digest = sha256(digest + sha256(key) + sha256(value));
    });
    return digest;
}

void make_room(const Call& call, store::Store& target, const store::MasterKey& key) {
    if (store::is_empty(target)) {
        return;
    }
    if (!call.has("--replace")) {
        throw Error(
            Reason::AlreadyExists,
            "The target is not empty. If it holds an older or unfinished copy, add --replace.");
    }
    // Only a store under our master key is erased, never that of another installation.
    if (target.read([](store::Reader& reader) { return reader.get(store::format_key); })) {
        store::require_usable(target, key);
    }
    store::erase_all(target);
}

void copy_store(const Call& call) {
    const auto directory = data_directory(call);
    const auto config = load_config(call);
    auto target_config = config;
    target_config.database.url =
        config::interpret({{"store.url", {call.text("--to")}}}).database.url;
    if (target_config.database.url == config.database.url) {
        throw WrongCall("The store is there already.");
    }
    const auto key = store::MasterKey::load(directory / config.master_key);
    const auto source = config::open_engine(directory, config);
    store::require_usable(*source, key);
    source->cluster().join(Cluster::Sharing::Alone);
    config::make_private_directory(directory / config::file_names::store);
    const auto target = config::open_engine(directory, target_config);
    target->cluster().join(Cluster::Sharing::Alone);
    make_room(call, *target, key);

    store::Loader loader(*target);
    for_each_record(*source, "Copying records", [&](std::string_view name, std::string_view value) {
        loader.add(name, value);
    });
    loader.finish();
    sync_directory(directory / config::file_names::store);
    const auto copied = digest_of(*target, "Reading the copy");
    if (copied != digest_of(*source, "Reading the original")) {
        throw Error(Reason::StoreFailure,
                    "The copy differs from the original, which a command may have changed "
                    "meanwhile. Copy it again with --replace.");
    }
    say("The copy equals the original, which is unchanged. Set store.url in hisp.toml to what you "
        "gave as --to, and start the server.");
}

}  // namespace

Command store_commands() {
    return {.name = "store",
            .summary = "Move between LMDB and PostgreSQL",
            .examples = {"hisp store copy --to postgresql://hisp@db.example/hisp"},
            .subcommands = {
                {"copy",
                 "Copy the whole store and compare it, while no server runs",
                 {"hisp store copy --to postgresql://hisp@db.example/hisp",
                  "hisp store copy --to lmdb --replace"},
                 {option("--to", "URL", "A postgresql:// URL, or lmdb for the data directory",
                         Presence::Required),
                  flag("--replace", "First erase an older copy that is there")},
                 copy_store}}};
}

}  // namespace hisp::cli
