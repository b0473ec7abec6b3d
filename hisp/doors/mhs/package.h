#pragma once

#include "base/error.h"
#include "hisp/doors/mhs/ebxml.h"
#include "hisp/doors/mhs/settings.h"
#include "mime/content.h"
#include "net/http_message.h"

/// This file reads and writes SOAP Messages with Attachments (MHS 2.5.4).
namespace hisp::mhs {

/// The parts of a package, as views into an HTTP body that must outlive them.
struct Package {
    std::string_view envelope;
    std::string charset;
    /// The MIME parts other than the envelope, each with its header block.
    std::vector<std::string_view> parts;
    bool is_cut_off = false;
};

/// Splits a multipart/related body, or takes a bare envelope. Throws only if it finds no envelope.
Package open_package(const net::Headers& headers, std::string_view body);

/// Decodes the attachments in the order of the manifest, which must name each part once. The first
/// attachment is the payload.
std::vector<mime::Attachment> attachments_in(const Package& package,
                                             const std::vector<Reference>& manifest);

/// Throws if the attachments break `limits`. Without a pattern, the highest count that any pattern
/// allows applies.
void require_within(const Limits& limits, const std::vector<mime::Attachment>& attachments,
                    std::optional<Pattern> pattern);
Error over_the_size(const Limits& limits);
/// The bytes by which a message that we send stays below the size limit. The limit counts the HTTP
/// head too, and must still hold after an intermediary has changed the envelope.
constexpr std::size_t size_margin = 1024;

/// The MIME parts that follow the envelope in a package we send. Both fields are empty for a
/// signal.
struct PackedParts {
    std::string boundary;
    std::string bytes;
};

/// Writes attachments as MIME parts. Each must already have its content id.
PackedParts pack(const std::vector<mime::Attachment>& attachments);
PackedParts repack(const Package& package);

struct HttpEntity {
    std::string content_type;
    std::string body;
};

HttpEntity write_package(const xml::Element& envelope, const PackedParts& packed = {});

}  // namespace hisp::mhs
