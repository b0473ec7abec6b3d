#include <cstdio>
#include <span>

#include <boost/json/serialize.hpp>
#include <fmt/format.h>

#include "commands.h"

namespace hisp::bench {

void wait_for_go() {
    fmt::print("ready\n");
    std::ignore = std::fflush(stdout);
    std::ignore = std::getchar();
}

namespace {

Figures run(std::span<char*> words) {
    const std::map<std::string, Figures (*)(const Arguments&)> commands{
        {"floor", measure_floor}, {"sealing", measure_sealing}, {"post", post_messages},
        {"get", get_repeatedly},  {"hold", hold_connections},   {"fill", fill_mailbox}};
    if (words.size() < 2 || !commands.contains(words[1])) {
        throw std::invalid_argument("Run scripts/bench, which calls this.\n");
    }
    Arguments arguments;
    for (const char* word : words.subspan(2)) {
        arguments.values.emplace(cut(word, '='));
    }
    return commands.at(words[1])(arguments);
}

}  // namespace
}  // namespace hisp::bench

int main(int argc, char** argv) {
    try {
        fmt::print("{}\n", boost::json::serialize(
                               hisp::bench::run({argv, static_cast<std::size_t>(argc)})));
        return 0;
    } catch (const std::exception& failure) {
        std::ignore = std::fputs(failure.what(), stderr);
        return 1;
    }
}
