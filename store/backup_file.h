#pragma once

#include <filesystem>
#include <functional>
#include <optional>

#include "base/openssl.h"
#include "store/master_key.h"

/// The backup file, which holds a store and the files beside it. Its format is described in
/// docs/developer/store-format.md.
namespace hisp::store {

struct BackupEntry {
    enum class Kind : char { File = 'F', Record = 'R', End = 'E' };

    Kind kind = Kind::End;
    std::string name;
    /// The value. In the backup file it is encrypted under the master key, unless it is empty.
    std::string value;
};

/// Closes `file` and ignores errors: by then its data has been synced, or is being thrown away.
inline void close_stream(std::FILE* file) {
    static_cast<void>(std::fclose(file));
}
using Stream = Handle<std::FILE, close_stream>;

/// Writes a backup. The file gets its final name only once it is complete and on disk.
class BackupWriter {
public:
    /// Starts a backup at `path`. Throws if that file exists already.
    BackupWriter(std::filesystem::path path, MasterKey key);
    BackupWriter(const BackupWriter&) = delete;
    BackupWriter& operator=(const BackupWriter&) = delete;
    ~BackupWriter();

    void add_file(const std::string& name, std::string_view content);
    /// Adds a record as the storage engine holds it, still encrypted.
    void add_record(std::string_view key, std::string_view value);
    void finish();

private:
    void add(BackupEntry::Kind kind, std::string_view name, std::string_view value);
    void write(std::string_view bytes);

    std::filesystem::path path_;
    std::filesystem::path unfinished_;
    MasterKey key_;
    Stream file_;
    std::string digest_;
};

/// Passes each entry of a backup to `visit`: files decrypted, records as stored. Throws unless the
/// backup is complete and was made under `key`. That is known only at the end, so the entries must
/// not be used before this returns.
void read_backup(const std::filesystem::path& path, const MasterKey& key,
                 const std::function<void(BackupEntry)>& visit);

}  // namespace hisp::store
