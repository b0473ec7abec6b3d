#include "store/backup_file.h"

#include <array>
#include <cstring>

#include <endian.h>
#include <fcntl.h>
#include <unistd.h>

#include "base/crypto.h"
#include "base/error.h"
#include "base/files.h"
#include "base/ids.h"

namespace hisp::store {
namespace {

using Kind = BackupEntry::Kind;
using Sizes = std::array<std::uint32_t, 2>;

constexpr std::string_view first_line = "hisp backup 1\n";
constexpr std::size_t key_mark_size = 64;
constexpr std::size_t largest_value = std::size_t{64} << 20U;

std::string key_mark(const MasterKey& key) {
    return key.passphrase_for("backup key mark");
}

std::string context_of(const std::string& file_name) {
    return "backup file " + file_name;
}

std::string header_of(Kind kind, std::string_view name, std::string_view value) {
    const Sizes sizes{htobe32(static_cast<std::uint32_t>(name.size())),
                      htobe32(static_cast<std::uint32_t>(value.size()))};
    return static_cast<char>(kind) + std::string(as_text(sizes.data(), sizeof sizes));
}

std::string chained(const std::string& digest, Kind kind, std::string_view name,
                    std::string_view value) {
    return sha256(digest + header_of(kind, name, value) + std::string(name) + sha256(value));
}

std::string mac_of(const std::string& digest, const MasterKey& key) {
    return hmac_sha256(key.passphrase_for("backup"), digest);
}

[[noreturn]] void cannot(std::string_view action, const std::filesystem::path& path) {
    throw Error(Reason::UnusableFile, "Cannot {} {}: {}.", action, path.native(),
                last_system_error());
}

class Input {
public:
    explicit Input(const std::filesystem::path& path)
        : path_(path), file_(std::fopen(path.c_str(), "rbe")) {
        if (!file_) {
            cannot("read", path);
        }
    }

    std::string take_up_to(std::size_t size) {
        std::string bytes(std::min(size, largest_value), '\0');
        bytes.resize(std::fread(bytes.data(), 1, bytes.size(), file_.get()));
        if (std::ferror(file_.get()) != 0) {
            cannot("read", path_);
        }
        return bytes;
    }

    std::string take(std::size_t size) {
        auto bytes = take_up_to(size);
        return bytes.size() == size ? std::move(bytes) : throw damaged();
    }

    BackupEntry take_entry() {
        const auto header = take(1 + sizeof(Sizes));
        Sizes sizes{};
        std::memcpy(sizes.data(), &header[1], sizeof sizes);
        return {static_cast<Kind>(header.front()), take(be32toh(sizes[0])),
                take(be32toh(sizes[1]))};
    }

    Error damaged() const {
        return {Reason::UnusableFile, "The backup {} is cut short or altered. Use another one.",
                path_.native()};
    }

private:
    const std::filesystem::path& path_;
    Stream file_;
};

}  // namespace

BackupWriter::BackupWriter(std::filesystem::path path, MasterKey key)
    : path_(std::move(path)),
      unfinished_(path_.native() + ".unfinished-" + next_serial()),
      key_(std::move(key)) {
    if (std::error_code unreadable; exists(symlink_status(path_, unreadable))) {
        throw Error(Reason::AlreadyExists, "{} exists already. Give the name of a new file.",
                    path_.native());
    }
    create_file(unfinished_, std::string(first_line) + key_mark(key_), Visibility::OwnerOnly);
    file_.reset(std::fopen(unfinished_.c_str(), "abe"));
    if (!file_) {
        cannot("write", unfinished_);
    }
}

BackupWriter::~BackupWriter() {
    unlink(unfinished_.c_str());
}

void BackupWriter::add_file(const std::string& name, std::string_view content) {
    add(Kind::File, name, key_.encrypt(context_of(name), content));
}

void BackupWriter::add_record(std::string_view key, std::string_view value) {
    add(Kind::Record, key, value);
}

void BackupWriter::finish() {
    add(Kind::End, "", mac_of(digest_, key_));
    if (std::fflush(file_.get()) != 0 || fsync(fileno(file_.get())) != 0 ||
        std::rename(unfinished_.c_str(), path_.c_str()) != 0) {
        cannot("write", path_);
    }
    sync_directory(absolute(path_).parent_path());
}

void BackupWriter::add(Kind kind, std::string_view name, std::string_view value) {
    if (value.size() > largest_value) {
        throw Error(Reason::UnusableFile, "{} is too large for a backup.", name);
    }
    digest_ = chained(digest_, kind, name, value);
    write(header_of(kind, name, value));
    write(name);
    write(value);
}

void BackupWriter::write(std::string_view bytes) {
    if (!bytes.empty() && std::fwrite(bytes.data(), 1, bytes.size(), file_.get()) != bytes.size()) {
        cannot("write", path_);
    }
}

void read_backup(const std::filesystem::path& path, const MasterKey& key,
                 const std::function<void(BackupEntry)>& visit) {
    Input input(path);
    if (input.take_up_to(first_line.size()) != first_line) {
        throw Error(Reason::UnusableFile, "{} was not made by `hisp backup`, or by a newer hisp.",
                    path.native());
    }
    if (input.take(key_mark_size) != key_mark(key)) {
        throw Error(Reason::WrongMasterKey,
                    "The backup {} was made under another master key. Name that one.",
                    path.native());
    }
    std::string digest;
    auto entry = input.take_entry();
    for (; entry.kind != Kind::End; entry = input.take_entry()) {
        digest = chained(digest, entry.kind, entry.name, entry.value);
        if (entry.kind == Kind::File) {
            auto content = key.decrypt(context_of(entry.name), entry.value);
            entry.value = content ? std::move(*content) : throw input.damaged();
        }
        visit(std::move(entry));
    }
    if (!equals_in_constant_time(entry.value, mac_of(digest, key)) ||
        !input.take_up_to(1).empty()) {
        throw input.damaged();
    }
}

}  // namespace hisp::store
