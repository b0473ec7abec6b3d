#include "hisp/cli/mhs_file.h"

#include "certs/key_files.h"
#include "hisp/cli/config_file.h"

namespace hisp::cli {
namespace {

/// Of each file the first, as the rest are its issuers.
certs::Certificates bound_certificates(const Installation& installation, SettingTexts properties) {
    certs::Certificates bound;
    for (const auto& file : properties["certificate"]) {
        bound.push_back(certs::read_certificates(installation.directory / file).front());
    }
    return bound;
}

}  // namespace

mhs::Roster load_mhs_roster(const Installation& installation) {
    mhs::Roster roster;
    if (!installation.config.mhs.node.enabled) {
        return roster;
    }
    const auto file = installation.directory / installation.config.mhs.directory;
    for (const auto& table : read_table_lists(file)) {
        try {
            if (table.name == "party") {
                roster.parties.push_back(
                    mhs::Party::read(table.texts, bound_certificates(installation, table.texts)));
            } else if (table.name == "contract") {
                roster.contracts.push_back(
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
        roster.check();
    } catch (const Error& error) {
        throw Error(error.reason(), "{} is unusable. {}", file.native(), error.detail());
    }
    return roster;
}

}  // namespace hisp::cli
