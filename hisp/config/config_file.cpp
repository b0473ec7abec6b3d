#include "hisp/config/config_file.h"

#include <toml++/toml.h>

#include "base/files.h"
#include "base/unicode.h"

namespace hisp::config {
namespace {

std::string scalar_text(const toml::node& node, const std::string& key) {
    if (const auto* text = node.as_string()) {
        return text->get();
    }
    if (const auto* boolean = node.as_boolean()) {
        return boolean->get() ? "true" : "false";
    }
    if (const auto* number = node.as_integer()) {
        return std::to_string(number->get());
    }
    throw Error(Reason::InvalidSetting,
                "The value of {} in line {} is of no use here. Put it in quotation marks.",
                excerpt(key), node.source().begin.line);
}

void flatten(const toml::table& table, const std::string& prefix, SettingTexts& texts) {
    for (const auto& [name, node] : table) {
        const auto key = prefix + std::string(name.str());
        if (const auto* inner = node.as_table()) {
            flatten(*inner, key + '.', texts);
        } else if (const auto* list = node.as_array()) {
            auto& items = texts[key];
            for (const auto& item : *list) {
                items.push_back(scalar_text(item, key));
            }
        } else {
            texts[key].push_back(scalar_text(node, key));
        }
    }
}

toml::table parse_toml(const std::string& bytes, const std::filesystem::path& file) {
    try {
        return toml::parse(decode_text_file(bytes));
    } catch (const toml::parse_error& error) {
        throw Error(Reason::InvalidSetting,
                    R"(Line {} of {} is not valid TOML ({}). Write key = "value".)",
                    error.source().begin.line, file.native(), error.description());
    }
}

}  // namespace

SettingTexts read_config_file(const std::filesystem::path& file) {
    return parse_config_file(read_file(file), file);
}

SettingTexts parse_config_file(const std::string& bytes, const std::filesystem::path& file) {
    SettingTexts texts;
    flatten(parse_toml(bytes, file), "", texts);
    return texts;
}

std::vector<ListedTable> read_table_lists(const std::filesystem::path& file) {
    std::vector<ListedTable> tables;
    const auto document = parse_toml(read_file(file), file);
    for (const auto& [name, node] : document) {
        if (!node.is_array_of_tables()) {
            throw Error(
                Reason::InvalidSetting,
                "Line {} of {} is in no entry. Begin each with its kind in double brackets.",
                node.source().begin.line, file.native());
        }
        for (const auto& item : *node.as_array()) {
            tables.push_back({std::string(name.str()), item.source().begin.line});
            flatten(*item.as_table(), "", tables.back().texts);
        }
    }
    return tables;
}

}  // namespace hisp::config
