#pragma once

#include <string>
#include <vector>

#include <boost/json/array.hpp>
#include <boost/json/object.hpp>
#include <boost/json/value.hpp>

#include "base/error.h"
#include "base/unicode.h"
#include "hisp/command_line/command.h"

namespace hisp::cli {

/// One line on standard output. Control characters in it cannot reach the terminal.
template <class... Args>
void say(fmt::format_string<Args...> format, Args&&... args) {
    fmt::print("{}\n", one_line(fmt::format(format, std::forward<Args>(args)...)));
}

/// As say(), on standard error: for what a script that reads the output should not get.
template <class... Args>
void remark(fmt::format_string<Args...> format, Args&&... args) {
    fmt::print(stderr, "{}\n", one_line(fmt::format(format, std::forward<Args>(args)...)));
}

void write_bytes(std::string_view bytes);
void print_json(const boost::json::value& value);

struct Listing {
    /// The members of a row that the table shows. JSON has them all.
    std::vector<std::string> columns;
    std::string when_empty;
    boost::json::array rows;

    void add(boost::json::object row) { rows.emplace_back(std::move(row)); }
    /// As JSON if the call has --json.
    void print(const Call& call) const;
};

/// A member as the text that a table shows; empty if it is missing or null.
std::string text_of(const boost::json::value& object, std::string_view member);

/// A file, or standard input for an empty name or `-`.
std::string read_input(const std::string& file);

/// The first line of standard input, without echo on a terminal.
std::string read_password();
std::string password_if_asked(const Call& call);

}  // namespace hisp::cli
