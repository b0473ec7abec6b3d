#include "hisp/command_line/terminal.h"

#include <algorithm>
#include <cctype>
#include <cstdio>

#include <boost/json/serialize.hpp>
#include <termios.h>
#include <unistd.h>

#include "base/files.h"
#include "base/text.h"

namespace hisp::cli {
namespace {

using Row = std::vector<std::string>;

std::string cell_text(const boost::json::value& value) {
    if (const auto* text = value.if_string()) {
        return one_line(*text);
    }
    if (const auto* list = value.if_array()) {
        Row items;
        std::ranges::transform(*list, std::back_inserter(items), cell_text);
        return join(items, ",");
    }
    if (value.is_bool()) {
        return value.get_bool() ? "yes" : "no";
    }
    return value.is_null() ? "" : boost::json::serialize(value);
}

std::size_t width_of(std::string_view utf8) {
    return static_cast<std::size_t>(std::ranges::count_if(
        utf8, [](char c) { return (static_cast<unsigned char>(c) & 0xC0U) != 0x80U; }));
}

void print_table(const std::vector<Row>& table) {
    std::vector<std::size_t> widths(table.front().size());
    for (const auto& row : table) {
        std::ranges::transform(row, widths, widths.begin(),
                               [](const std::string& cell, std::size_t width) {
                                   return std::max(width, width_of(cell));
                               });
    }
    for (const auto& row : table) {
        std::string line;
        for (std::size_t column = 0; column < row.size(); ++column) {
            line += row[column] + std::string(widths[column] - width_of(row[column]) + 2, ' ');
        }
        say("{}", trim(line));
    }
}

class EchoOff {
public:
    EchoOff() : on_terminal_(tcgetattr(STDIN_FILENO, &before_) == 0) {
        if (on_terminal_) {
            termios silent = before_;
            silent.c_lflag = (silent.c_lflag & ~static_cast<tcflag_t>(ECHO)) | ECHONL;
            tcsetattr(STDIN_FILENO, TCSANOW, &silent);
            fmt::print(stderr, "Password: ");
        }
    }
    EchoOff(const EchoOff&) = delete;
    EchoOff& operator=(const EchoOff&) = delete;
    ~EchoOff() {
        if (on_terminal_) {
            tcsetattr(STDIN_FILENO, TCSANOW, &before_);
        }
    }

private:
    termios before_{};
    bool on_terminal_;
};

}  // namespace

void write_bytes(std::string_view bytes) {
    if (std::fwrite(bytes.data(), 1, bytes.size(), stdout) != bytes.size()) {
        throw Error(Reason::UnusableFile, "Cannot write to standard output: {}.",
                    last_system_error());
    }
}

void print_json(const boost::json::value& value) {
    write_bytes(boost::json::serialize(value) + '\n');
}

void Listing::print(const Call& call) const {
    if (call.has("--json")) {
        print_json(rows);
        return;
    }
    if (rows.empty()) {
        remark("{}", when_empty);
        return;
    }
    std::vector<Row> table{columns};
    for (auto& heading : table.front()) {
        std::ranges::transform(heading, heading.begin(),
                               [](unsigned char c) { return std::toupper(c); });
    }
    for (const auto& row : rows) {
        std::ranges::transform(columns, std::back_inserter(table.emplace_back()),
                               [&](const std::string& column) {
                                   const auto text = text_of(row, column);
                                   return text.empty() ? "-" : text;
                               });
    }
    print_table(table);
}

std::string text_of(const boost::json::value& object, std::string_view member) {
    const auto* found = object.is_object() ? object.get_object().if_contains(member) : nullptr;
    return found != nullptr ? cell_text(*found) : "";
}

std::string read_input(const std::string& file) {
    return file.empty() || file == "-" ? read_all(STDIN_FILENO, "standard input") : read_file(file);
}

std::string read_password() {
    const EchoOff echo_off;
    std::string line;
    // The line is read byte by byte, because a message may follow on the same input.
    for (char c = 0; read(STDIN_FILENO, &c, 1) == 1 && c != '\n';) {
        line += c;
    }
    if (line.find('\0') != std::string::npos) {
        throw Error(Reason::InvalidArgument,
                    "The password is UTF-16 or binary. Give it as a line of UTF-8.");
    }
    if (line.ends_with('\r')) {
        line.pop_back();
    }
    return std::string(without_utf8_bom(line));
}

std::string password_if_asked(const Call& call) {
    return call.has("--password-stdin") ? read_password() : "";
}

}  // namespace hisp::cli
