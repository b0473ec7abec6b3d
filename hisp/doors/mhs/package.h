#pragma once

#include "base/error.h"
#include "hisp/doors/mhs/ebxml.h"
#include "hisp/doors/mhs/settings.h"
#include "mime/content.h"
#include "net/http_message.h"

/// SOAP Messages with Attachments (2.5.4).
namespace hisp::mhs {

/// Slices of an HTTP body that must outlive it.
struct Package {
    std::string_view envelope;
    std::string charset;
    /// The other parts, each with its header block.
    std::vector<std::string_view> parts;
    bool is_cut_off = false;
};

/// Also takes a bare envelope. Throws only if no envelope can be found.
Package open_package(const net::Headers& headers, std::string_view body);

/// In the order of the manifest, which has to name each part once. The first is the payload.
std::vector<mime::Attachment> attachments_in(const Package& package,
                                             const std::vector<Reference>& manifest);

/// Without a pattern, the largest number of any applies.
void require_within(const Limits& limits, const std::vector<mime::Attachment>& attachments,
                    std::optional<Pattern> pattern);
Error over_the_size(const Limits& limits);
/// What we send stays this far below the limit, which counts the HTTP head too, and which an
/// intermediary's changes to the envelope must not break.
constexpr std::size_t room_for_the_way = 1024;

/// What follows the envelope in a package that we send. Both are empty for a signal.
struct PackedParts {
    std::string boundary;
    std::string bytes;
};

/// Each attachment needs its content id.
PackedParts pack(const std::vector<mime::Attachment>& attachments);
PackedParts repack(const Package& package);

struct HttpEntity {
    std::string content_type;
    std::string body;
};

HttpEntity write_package(const xml::Element& envelope, const PackedParts& packed = {});

}  // namespace hisp::mhs
