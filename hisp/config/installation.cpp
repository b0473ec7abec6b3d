#include "hisp/config/installation.h"

#include <array>

#include <pwd.h>
#include <unistd.h>

#include "hisp/config/config_file.h"
#include "store/encrypted_store.h"
#include "store/lmdb_store.h"

namespace hisp::config {
namespace {

std::string system_user() {
    passwd entry{};
    passwd* found = nullptr;
    std::array<char, 4096> buffer{};
    getpwuid_r(geteuid(), &entry, buffer.data(), buffer.size(), &found);
    return found != nullptr ? found->pw_name : std::to_string(geteuid());
}

}  // namespace

std::unique_ptr<store::Store> open_engine(const std::filesystem::path& directory,
                                          const Config& config) {
    return config.database.url.empty() ? store::open_lmdb(directory / file_names::store)
                                       : store::open_postgres(config.database);
}

Installation::Installation(std::filesystem::path data_directory, Config settings)
    : directory(std::move(data_directory)),
      config(std::move(settings)),
      master_key(store::MasterKey::load(directory / config.master_key)),
      store(store::open_encrypted(open_engine(directory, config), master_key)),
      actor{"operator:" + system_user()} {}

}  // namespace hisp::config
