#pragma once

#include "hisp/config/config.h"

namespace hisp::config {

/// The keys of a TOML file in their dotted form. It may be UTF-8, UTF-16 or Windows-1252.
SettingTexts read_config_file(const std::filesystem::path& file);
SettingTexts parse_config_file(const std::string& bytes, const std::filesystem::path& file);

/// One that begins with `[[name]]`.
struct ListedTable {
    std::string name;
    std::size_t line = 0;
    SettingTexts texts;
};

/// For a file that has nothing else.
std::vector<ListedTable> read_table_lists(const std::filesystem::path& file);

}  // namespace hisp::config
