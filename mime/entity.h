#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace hisp::mime {

struct Field {
    std::string_view name;
    /// The field as it was written, with its folds and its line end.
    std::string_view source;

    bool is(std::string_view wanted) const;
    bool is_one_of(std::span<const std::string_view> names) const;
    /// Returns the field's value, unfolded and trimmed (RFC 5322 2.2.3).
    std::string value() const;
    /// Appends the field as it was written, with CRLF line ends.
    void append_to(std::string& out) const;
};

/// A header block and a body, as slices of a buffer that must outlive it. Lines may end in LF.
class Entity {
public:
    /// Parses a message. Refuses a header block that two parsers could understand differently.
    static Entity parse(std::string_view bytes);
    /// Parses a body part, whose faults must not block a message. The body starts at the first line
    /// that is not a header field.
    static Entity parse_leniently(std::string_view bytes);

    const std::vector<Field>& fields() const { return fields_; }
    /// Returns the header block, including the blank line that ends it.
    std::string_view header_block() const { return header_block_; }
    std::string_view body() const { return body_; }
    std::string_view bytes() const {
        return {header_block_.data(), header_block_.size() + body_.size()};
    }

    bool stopped_at_bad_line() const { return stopped_at_bad_line_; }

    bool has(std::string_view name) const;
    /// Returns the value of the first field of that name.
    std::optional<std::string> find(std::string_view name) const;
    std::vector<std::string> find_all(std::string_view name) const;

private:
    explicit Entity(std::string_view bytes);

    std::vector<Field> fields_;
    std::string_view header_block_;
    std::string_view body_;
    bool stopped_at_bad_line_ = false;
};

/// Returns the name of the field that `line` begins, or nothing if it begins none (RFC 5322 2.2,
/// and 4.5 for blanks before the colon).
std::optional<std::string_view> field_name(std::string_view line);

/// Drops what saving a message to a file may put before it: a byte-order mark, an mbox line.
std::string_view without_file_prefix(std::string_view message);

}  // namespace hisp::mime
