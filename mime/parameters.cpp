#include "mime/parameters.h"

#include "base/text.h"
#include "base/unicode.h"
#include "mime/encoded_words.h"
#include "mime/scanner.h"

namespace hisp::mime {
namespace {

bool is_name_character(char c) {
    return is_visible_ascii(c) && c != ';' && c != '=' && c != '(';
}

bool is_not_semicolon(char c) {
    return c != ';';
}

// Senders leave boundaries and file names unquoted, so all up to the semicolon counts, except
// for a comment after a blank.
std::string take_value(Scanner& scanner) {
    if (auto content = scanner.take_quoted()) {
        return std::move(*content);
    }
    auto text = trim(scanner.take_while(is_not_semicolon));
    if (text.ends_with(')')) {
        text = trim(text.substr(0, text.rfind(" (")));
    }
    return std::string(text);
}

}  // namespace

Parameterised::Parameterised(std::string_view field) {
    Scanner scanner(field);
    value_ = to_lower(scanner.take_while(is_name_character));
    for (scanner.take_while(is_not_semicolon); scanner.take(';');
         scanner.take_while(is_not_semicolon)) {
        auto name = to_lower(scanner.take_while(is_name_character));
        if (scanner.take('=')) {
            parameters_.emplace(std::move(name), take_value(scanner));
        }
    }
}

std::string Parameterised::parameter(const std::string& name) const {
    std::string bytes;
    std::string charset;
    // RFC 2231 4: only the first section says charset'language'.
    const auto append_section = [&](const std::string& key, bool first) {
        if (const auto encoded = parameters_.find(key + '*'); encoded != parameters_.end()) {
            std::string_view text = encoded->second;
            if (first && contains(text, "'")) {
                charset = cut(text, '\'').first;
                text = cut(cut(text, '\'').second, '\'').second;
            }
            bytes += percent_decode(text).value_or(std::string(text));
            return true;
        }
        const auto plain = parameters_.find(key);
        if (plain != parameters_.end()) {
            bytes += plain->second;
        }
        return plain != parameters_.end();
    };

    int sections = 0;
    while (append_section(name + '*' + std::to_string(sections), sections == 0)) {
        ++sections;
    }
    if (sections == 0) {
        append_section(name, true);
    }
    return charset.empty() ? bytes : to_utf8(bytes, charset);
}

// In a value encoded by RFC 2231, text that looks like an encoded word is meant literally.
std::string Parameterised::text_parameter(const std::string& name) const {
    const bool is_extended = parameters_.contains(name + '*') || parameters_.contains(name + "*0*");
    return is_extended ? to_utf8(parameter(name)) : decode_words(parameter(name));
}

std::string file_name_of(const Entity& entity) {
    auto name =
        Parameterised(entity.find("Content-Disposition").value_or("")).text_parameter("filename");
    return name.empty() ? content_type(entity).text_parameter("name") : name;
}

Parameterised content_type(const Entity& entity) {
    Parameterised type(entity.find("Content-Type").value_or(""));
    return contains(type.value(), "/") ? type : Parameterised("text/plain");
}

}  // namespace hisp::mime
