#pragma once

#include <string_view>

#include <fmt/core.h>

/// The log on standard error. It never gets a subject, a body or a secret.
namespace hisp::log {

enum class Level { Info, Warning, Error };

void set_threshold(Level level);

/// Always one line, whatever `text` holds.
void write(Level level, std::string_view text);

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
