#include "hisp/config/mhs_file.h"

#include "certs/key_files.h"
#include "hisp/config/config_file.h"

namespace hisp::config {
namespace {

/// Reads the first certificate of each of a party's files, as the rest are its issuers.
certs::Certificates bound_certificates(const Installation& installation, SettingTexts properties) {
    certs::Certificates bound;
    for (const auto& file : properties["certificate"]) {
        bound.push_back(certs::read_certificates(installation.directory / file).front());
    }
    return bound;
}

}  // namespace

std::vector<std::filesystem::path> mhs_files(
    const Config& config, const std::filesystem::path& directory,
    const std::function<void(const Error&)>& if_unreadable) {
    if (!config.mhs.node.enabled) {
        return {};
    }
    std::vector<std::filesystem::path> files{config.mhs.directory};
    try {
        for (auto& table : read_table_lists(directory / config.mhs.directory)) {
            std::ranges::copy(table.texts["certificate"], std::back_inserter(files));
        }
    } catch (const Error& error) {
        if_unreadable(error);
    }
    return files;
}

mhs::LocalDirectory load_mhs_local_directory(const Installation& installation) {
    mhs::LocalDirectory local_directory;
    if (!installation.config.mhs.node.enabled) {
        return local_directory;
    }
    const auto file = installation.directory / installation.config.mhs.directory;
    for (const auto& table : read_table_lists(file)) {
        try {
            if (table.name == "party") {
                local_directory.parties.push_back(
                    mhs::Party::read(table.texts, bound_certificates(installation, table.texts)));
            } else if (table.name == "contract") {
                local_directory.contracts.push_back(
                    mhs::Contract::read(table.texts, net::ChosenBy::Operator));
            } else {
                throw Error(Reason::InvalidSetting, "Write [[party]] or [[contract]].");
            }
        } catch (const Error& error) {
            throw Error(error.reason(), "The entry at line {} of {} is unusable. {}", table.line,
                        file.native(), error.detail());
        }
    }
    try {
        local_directory.check();
    } catch (const Error& error) {
        throw Error(error.reason(), "{} is unusable. {}", file.native(), error.detail());
    }
    return local_directory;
}

}  // namespace hisp::config
