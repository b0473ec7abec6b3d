#pragma once

#include "hisp/config/config.h"

namespace hisp::config {

/// Reads a TOML file's settings under their dotted keys. It may be UTF-8, UTF-16 or Windows-1252.
SettingTexts read_config_file(const std::filesystem::path& file);
SettingTexts parse_config_file(const std::string& bytes, const std::filesystem::path& file);

/// One TOML table that begins with `[[name]]`.
struct ListedTable {
    std::string name;
    std::size_t line = 0;
    SettingTexts texts;
};

/// Reads a TOML file that consists only of `[[name]]` tables.
std::vector<ListedTable> read_table_lists(const std::filesystem::path& file);

}  // namespace hisp::config
