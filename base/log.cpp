#include "base/log.h"

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>

#include "base/unicode.h"

namespace hisp::log {
namespace {

spdlog::logger& logger() {
    static spdlog::logger instance = [] {
        spdlog::logger made("hisp", std::make_shared<spdlog::sinks::stderr_sink_mt>());
        made.set_pattern("%Y-%m-%dT%H:%M:%S.%eZ %l %v", spdlog::pattern_time_type::utc);
        return made;
    }();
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

}  // namespace

void set_threshold(Level level) {
    logger().set_level(translate(level));
}

void write(Level level, std::string_view text) {
    if (logger().should_log(translate(level))) {
        const auto line = one_line(text);
        logger().log(translate(level), spdlog::string_view_t(line));
    }
}

}  // namespace hisp::log
