#include "net/smtp_wire.h"

#include <algorithm>

#include "base/error.h"
#include "base/text.h"
#include "base/unicode.h"

namespace hisp::net {
namespace {

constexpr std::string_view closing_dot = ".\r\n";
constexpr std::size_t max_reply_lines = 100;
// RFC 5321 4.5.3.1.5
constexpr std::size_t max_reply_text = 506;

}  // namespace

std::string_view SmtpReply::enhanced_code() const {
    const auto word = lines.empty() ? std::string_view() : cut(lines.front(), ' ').first;
    const auto parts = split(word, '.');
    const bool valid = parts.size() == 3 && std::ranges::all_of(parts, [](std::string_view part) {
                           return parse_unsigned(part).has_value();
                       });
    return valid ? word : std::string_view();
}

std::string SmtpReply::summary() const {
    return fmt::format("\"{} {}\"", code, utf8_prefix(one_line(join(lines, " ")), 300));
}

std::string SmtpReply::to_wire() const {
    std::string wire;
    for (const auto& line : lines) {
        auto text = line.substr(0, max_reply_text);
        std::ranges::replace_if(
            text, [](char c) { return c != ' ' && !is_visible_ascii(c); }, '?');
        wire += fmt::format("{}{}{}\r\n", code, &line == &lines.back() ? ' ' : '-', text);
    }
    return wire;
}

bool SmtpReply::add_line(std::string_view line) {
    const auto number = static_cast<int>(parse_unsigned(line.substr(0, 3)).value_or(0));
    const char mark = line.size() > 3 ? line[3] : ' ';
    if (number < 200 || number > 599 || (mark != ' ' && mark != '-') ||
        (code != 0 && number != code) || lines.size() == max_reply_lines) {
        throw Error(Reason::PeerUnreachable, "its answer {} is not SMTP", excerpt(line));
    }
    code = number;
    lines.emplace_back(line.substr(std::min<std::size_t>(4, line.size())));
    return mark == ' ';
}

std::string DataWriter::stuffed(std::string_view piece) {
    // Sending the closing dot after a truncated message would deliver it.
    if (piece.size() > left_ || (piece.empty() && left_ > 0)) {
        throw Error(Reason::Internal, "A message has another size than was announced.");
    }
    left_ -= piece.size();
    std::string data;
    data.reserve(piece.size() + 64);
    while (!piece.empty()) {
        data += at_line_start_ && piece.starts_with('.') ? "." : "";
        const auto run = piece.substr(0, piece.find('.', 1));
        data += run;
        at_line_start_ = run.ends_with('\n');
        piece.remove_prefix(run.size());
    }
    ended_ = left_ == 0;
    if (ended_) {
        data += at_line_start_ ? "" : "\r\n";
        data += closing_dot;
    }
    return data;
}

bool DataReader::consume(std::string& input) {
    std::string_view rest = input;
    bool ended = false;
    while (!rest.empty()) {
        if (at_line_start_ && rest.starts_with('.')) {
            ended = rest.starts_with(closing_dot);
            if (ended || closing_dot.starts_with(rest)) {
                rest.remove_prefix(ended ? closing_dot.size() : 0);
                break;
            }
            rest.remove_prefix(1);
        }
        const auto line_end = rest.find("\r\n");
        at_line_start_ = line_end != std::string_view::npos;
        // A CR at the very end waits for the byte that says whether it ends a line.
        const auto usable =
            at_line_start_ ? line_end + 2 : rest.size() - (rest.ends_with('\r') ? 1 : 0);
        keep(rest.substr(0, usable));
        rest.remove_prefix(usable);
        if (!at_line_start_) {
            break;
        }
    }
    input.erase(0, input.size() - rest.size());
    return ended;
}

void DataReader::keep(std::string_view bytes) {
    size_ += bytes.size();
    if (is_too_large()) {
        std::string().swap(message_);
        return;
    }
    // Growing by reallocation would take twice the memory, and reserved pages cost nothing until
    // they are written.
    constexpr std::size_t ordinary_size = std::size_t{256} * 1024;
    if (size_ > ordinary_size) {
        message_.reserve(limit_);
    }
    message_ += bytes;
}

}  // namespace hisp::net
