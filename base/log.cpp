#include "base/log.h"

#include <algorithm>
#include <atomic>

#include <boost/json/serialize.hpp>
#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>

#include "base/text.h"
#include "base/unicode.h"

namespace hisp::log {
namespace {

constexpr const char* text_pattern = "%Y-%m-%dT%H:%M:%S.%eZ %l %v";
constexpr const char* json_pattern = R"({"time":"%Y-%m-%dT%H:%M:%S.%eZ","level":"%l",%v})";

struct Log {
    Log() {
        logger.set_pattern(text_pattern, spdlog::pattern_time_type::utc);
        logger.set_level(spdlog::level::warn);
    }

    spdlog::logger logger{"hisp", std::make_shared<spdlog::sinks::stderr_sink_mt>()};
    std::atomic<Format> format = Format::Text;
};

Log& the_log() {
    static Log instance;
    return instance;
}

spdlog::level::level_enum translate(Level level) {
    switch (level) {
        case Level::Info:
            return spdlog::level::info;
        case Level::Warning:
            return spdlog::level::warn;
        case Level::Error:
            break;
    }
    return spdlog::level::err;
}

std::string as_json_string(std::string_view text) {
    return boost::json::serialize(boost::json::string_view(one_line(text)));
}

// The fields come first, so that nothing in the text can pass for one.
std::string as_text_line(std::string_view text, const Fields& fields) {
    const auto is_plain = [](char c) { return is_visible_ascii(c) && c != '"' && c != '='; };
    std::string line;
    for (const auto& [name, value] : fields) {
        if (!value.empty()) {
            line +=
                fmt::format("{}={} ", name,
                            std::ranges::all_of(value, is_plain) ? value : as_json_string(value));
        }
    }
    return line + (line.empty() ? "" : "- ") + one_line(text);
}

std::string as_json_members(std::string_view text, const Fields& fields) {
    std::string members;
    for (const auto& [name, value] : fields) {
        if (!value.empty()) {
            members += fmt::format(R"("{}":{},)", name, as_json_string(value));
        }
    }
    return members + R"("text":)" + as_json_string(text);
}

}  // namespace

void configure(Level threshold, Format format) {
    auto& log = the_log();
    log.logger.set_level(translate(threshold));
    log.logger.set_pattern(format == Format::Json ? json_pattern : text_pattern,
                           spdlog::pattern_time_type::utc);
    log.format = format;
}

void write(Level level, std::string_view text, const Fields& fields) {
    if (auto& log = the_log(); log.logger.should_log(translate(level))) {
        const auto line =
            log.format == Format::Json ? as_json_members(text, fields) : as_text_line(text, fields);
        log.logger.log(translate(level), spdlog::string_view_t(line));
    }
}

}  // namespace hisp::log
