#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <fmt/core.h>

/// The log on standard error. It never gets a subject, a body or a secret.
namespace hisp::log {

enum class Level { Info, Warning, Error };

enum class Format { Text, Json };

/// One that is empty is left out.
struct Field {
    std::string_view name;
    std::string value;
};
using Fields = std::vector<Field>;

/// Until then, warnings and errors are written as text.
void configure(Level threshold, Format format);

/// Always one line, whatever `text` holds.
void write(Level level, std::string_view text, const Fields& fields = {});

template <class... Args>
void info(fmt::format_string<Args...> format, Args&&... args) {
    write(Level::Info, fmt::format(format, std::forward<Args>(args)...));
}

template <class... Args>
void warning(fmt::format_string<Args...> format, Args&&... args) {
    write(Level::Warning, fmt::format(format, std::forward<Args>(args)...));
}

template <class... Args>
void error(fmt::format_string<Args...> format, Args&&... args) {
    write(Level::Error, fmt::format(format, std::forward<Args>(args)...));
}

}  // namespace hisp::log
