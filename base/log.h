#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <fmt/core.h>

/// The log on standard error. It never gets a subject, a body or a secret.
namespace hisp::log {

enum class Level { Info, Warning, Error };

enum class Format { Text, Json };

/// A named value in a log line. A field with an empty value is left out.
struct Field {
    std::string_view name;
    std::string value;
};
using Fields = std::vector<Field>;

/// Sets the level and format of the log. Until it is called, warnings and errors go out as text.
void configure(Level threshold, Format format);

/// Writes one entry to the log, always on one line, whatever `text` holds.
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
