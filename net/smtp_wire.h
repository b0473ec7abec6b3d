#pragma once

#include <string>
#include <string_view>
#include <vector>

/// The framing of SMTP, without I/O.
namespace hisp::net {

/// An SMTP reply of one or more lines (RFC 5321 4.2).
struct SmtpReply {
    int code = 0;
    /// The text of each line, without the code.
    std::vector<std::string> lines;

    bool is_success() const { return code / 100 == 2; }
    bool is_permanent_failure() const { return code / 100 == 5; }
    /// Returns the enhanced status code (RFC 3463), such as `5.1.1`, or an empty string.
    std::string_view enhanced_code() const;
    /// Returns the reply shortened to one line, for people to read.
    std::string summary() const;
    /// Serialises the reply. No text in it can end a line early or make one too long.
    std::string to_wire() const;

    /// Adds a received line, and returns true if it is the last. Throws if it is not
    /// part of a reply.
    bool add_line(std::string_view line);
};

/// Dot-stuffs a message for DATA, piece by piece (RFC 5321 4.5.2). Its line ends must be CRLF.
class DataWriter {
public:
    explicit DataWriter(std::size_t size) : left_(size) {}

    /// Returns `piece` dot-stuffed. The last piece also gets the closing dot.
    std::string stuffed(std::string_view piece);
    bool has_ended() const { return ended_; }

private:
    std::size_t left_;
    bool at_line_start_ = true;
    bool ended_ = false;
};

/// Removes the dot-stuffing from a message, piece by piece. Only CRLF ends a line
/// (RFC 5321 4.1.1.4), so nothing in a message can pass for its end.
class DataReader {
public:
    explicit DataReader(std::size_t limit) : limit_(limit) {}

    /// Consumes as much of `input` as it can. Returns true once it has consumed the closing dot.
    bool consume(std::string& input);

    /// Returns the size of the message so far, including bytes that were discarded.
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
