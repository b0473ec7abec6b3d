#pragma once

#include <string>
#include <string_view>
#include <vector>

/// The framing of SMTP, without I/O.
namespace hisp::net {

/// RFC 5321 4.2
struct SmtpReply {
    int code = 0;
    /// Each without the code.
    std::vector<std::string> lines;

    bool is_success() const { return code / 100 == 2; }
    bool is_permanent_failure() const { return code / 100 == 5; }
    /// Such as `5.1.1` (RFC 3463); empty if there is none.
    std::string_view enhanced_code() const;
    /// For people: short, and on one line.
    std::string summary() const;
    /// No text can end a line early or make it too long.
    std::string to_wire() const;

    /// Adds a line from the wire. True if it is the last; throws if it is no part of a reply.
    bool add_line(std::string_view line);
};

/// A message as it follows DATA, piece by piece (RFC 5321 4.5.2). Its line ends must be CRLF.
class DataWriter {
public:
    explicit DataWriter(std::size_t size) : left_(size) {}

    /// The last piece gets the closing dot.
    std::string stuffed(std::string_view piece);
    bool has_ended() const { return ended_; }

private:
    std::size_t left_;
    bool at_line_start_ = true;
    bool ended_ = false;
};

/// Undoes DataWriter, piece by piece. Only CRLF ends a line (RFC 5321 4.1.1.4), so nothing in a
/// message can pass for its end.
class DataReader {
public:
    explicit DataReader(std::size_t limit) : limit_(limit) {}

    /// Removes from `input` what it can use. True once the closing dot has been among that.
    bool consume(std::string& input);

    /// Of the message so far, whether it was kept or not.
    std::size_t size() const { return size_; }
    bool is_too_large() const { return size_ > limit_; }
    std::string take() && { return std::move(message_); }

private:
    void keep(std::string_view bytes);

    std::size_t limit_;
    std::size_t size_ = 0;
    bool at_line_start_ = true;
    std::string message_;
};

}  // namespace hisp::net
