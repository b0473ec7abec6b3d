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

/// Prints one line on standard output. Control characters in it cannot reach the terminal.
template <class... Args>
void say(fmt::format_string<Args...> format, Args&&... args) {
    fmt::print("{}\n", one_line(fmt::format(format, std::forward<Args>(args)...)));
}

/// Prints one line on standard error, for text that a script reading the output should not get.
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
    /// Prints the rows as a table, or as JSON if the call has --json.
    void print(const Call& call) const;
};

/// Returns a member of `object` as a table shows it. It is empty if the member is missing or null.
std::string text_of(const boost::json::value& object, std::string_view member);

/// Reads a file, or standard input if the name is empty or `-`.
std::string read_input(const std::string& file);

/// Reads the first line of standard input, without echo on a terminal.
std::string read_password();
std::string password_if_asked(const Call& call);

}  // namespace hisp::cli
