#include "hisp/cli/verify.h"

#include "hisp/cli/commands.h"
#include "hisp/command_line/data_directory.h"
#include "hisp/command_line/progress.h"
#include "hisp/config/installation.h"
#include "hisp/core/audit/audit_chain.h"
#include "hisp/core/mailstore/integrity.h"
#include "store/backup_file.h"
#include "store/encrypted_store.h"

namespace hisp::cli {
namespace {

using Step = std::function<void(std::size_t)>;

/// Runs `check` in one transaction and shows its progress. If a record does not decrypt, the error
/// names it.
template <class Check>
auto with_progress(store::Store& store, std::string task, const Check& check) {
    Progress progress(std::move(task));
    const Step step = [&](std::size_t bytes) { progress.add(bytes); };
    try {
        auto result = store.read([&](store::Reader& reader) { return check(reader, step); });
        progress.show();
        return result;
    } catch (const Error& error) {
        throw Error(error.reason(), "{} It has been damaged or altered.",
                    error.root_cause().detail());
    }
}

void require_none(const std::vector<std::string>& faults) {
    for (const auto& fault : faults) {
        say("{}", fault);
    }
    if (!faults.empty()) {
        throw Error(Reason::StoreFailure,
                    "{} fault(s) found. Keep this store, and restore a backup beside it.",
                    faults.size());
    }
}

void verify_backup(const Call& call) {
    const auto key = store::MasterKey::load(
        call.has("--master-key") ? std::filesystem::path(call.text("--master-key"))
                                 : data_directory(call) / load_config(call).master_key);
    Progress progress("Reading the backup");
    store::read_backup(call.text("BACKUP"), key,
                       [&](const store::BackupEntry& entry) { progress.add(entry.value.size()); });
    progress.show();
    say("{} is whole, and opens with this master key.", call.text("BACKUP"));
}

void verify(const Call& call) {
    if (call.has("BACKUP")) {
        verify_backup(call);
    } else if (call.has("--master-key")) {
        throw WrongCall("--master-key goes with a BACKUP.");
    } else {
        verify_store(*open_installation(call).store);
    }
}

}  // namespace

void verify_audit_trail(store::Store& store, const std::string& earlier_head) {
    const auto verdict = with_progress(store, "Following the audit trail",
                                       [&](store::Reader& reader, const Step& step) {
                                           return core::verify_chain(reader, earlier_head, step);
                                       });
    require_none(verdict.faults);
    say("The audit trail is whole: {} records. Its head is {}", verdict.records, verdict.head);
}

void verify_store(store::Store& store) {
    const auto records =
        with_progress(store, "Decrypting records", [](store::Reader& reader, const Step& step) {
            std::size_t count = 0;
            for (const auto& range : store::encrypted_ranges()) {
                reader.scan(range, store::Order::Ascending,
                            [&](std::string_view /*key*/, std::string_view value) {
                                ++count;
                                step(value.size());
                                return store::Scan::Continue;
                            });
            }
            return count;
        });
    const auto inventory = with_progress(store, "Checking messages", &core::take_inventory);
    require_none(inventory.faults);
    say("The store is whole: {} records, {} messages, {} jobs.", records, inventory.messages,
        inventory.jobs);
    verify_audit_trail(store, "");
}

Command verify_command() {
    return {
        "verify",
        "Check the store, also while the server runs, or a backup",
        {"hisp verify", "hisp verify monday.backup --master-key /media/safe/master.key"},
        {argument("BACKUP", "From `hisp backup` (default: check the store)", Presence::Optional),
         option("--master-key", "FILE", "The backup's key (default: that of the data directory)")},
        verify};
}

}  // namespace hisp::cli
