#pragma once

#include <filesystem>
#include <functional>
#include <optional>

#include "base/openssl.h"
#include "store/master_key.h"

/// One file that holds a store and the files beside it. docs/developer/store-format.md has its format.
namespace hisp::store {

struct BackupEntry {
    enum class Kind : char { File = 'F', Record = 'R', End = 'E' };

    Kind kind = Kind::End;
    std::string name;
    /// Encrypted under the master key, unless it is empty.
    std::string value;
};

/// What is written has been flushed and synced by then, or is thrown away.
inline void close_stream(std::FILE* file) {
    static_cast<void>(std::fclose(file));
}
using Stream = Handle<std::FILE, close_stream>;

/// The file has its name only once it is whole and on disk.
class BackupWriter {
public:
    /// Never overwrites.
    BackupWriter(std::filesystem::path path, MasterKey key);
    BackupWriter(const BackupWriter&) = delete;
    BackupWriter& operator=(const BackupWriter&) = delete;
    ~BackupWriter();

    void add_file(const std::string& name, std::string_view content);
    /// As the engine has it.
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

/// Throws unless the file is whole and was made under `key`. That is known only at the end, so what
/// `visit` has got must not be used before this returns. Files come decrypted, records as stored.
void read_backup(const std::filesystem::path& path, const MasterKey& key,
                 const std::function<void(BackupEntry)>& visit);

}  // namespace hisp::store
