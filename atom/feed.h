#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/time.h"

/// The part of Atom (RFC 4287) that the REST resources use.
namespace hisp::atom {

struct Link {
    std::string rel;
    std::string href;
    std::string type;
};

/// Content whose type is neither text nor XML, and so travels as base64 (RFC 4287 4.1.3.3).
struct BinaryContent {
    std::string type;
    std::string bytes;
};

struct Entry {
    std::string id;
    std::string title;
    /// The author's email address.
    std::string author;
    Time published;
    Time updated;
    std::vector<Link> links;
    std::string category;
    std::string summary;
    std::optional<BinaryContent> content;
};

struct Feed {
    std::string id;
    std::string title;
    /// The author's email address.
    std::string author;
    Time updated;
    std::vector<Link> links;
    std::vector<Entry> entries;
};

std::string write(const Feed& feed);

/// Returns the decoded content of each entry of media type `type` in a feed. Entries with malformed
/// base64 are left out.
std::vector<std::string> read_contents(std::string_view document, std::string_view type);

}  // namespace hisp::atom
