#include "hisp/doors/mhs/package.h"

#include <algorithm>
#include <map>

#include "base/error.h"
#include "base/ids.h"
#include "base/text.h"
#include "base/unicode.h"
#include "hisp/doors/http/refusing.h"
#include "hisp/doors/mhs/soap11.h"
#include "mime/compose.h"
#include "mime/outline.h"
#include "mime/parameters.h"
#include "mime/related.h"

namespace hisp::mhs {
namespace {

constexpr std::string_view envelope_id = "<ebXMLHeader@spine.nhs.uk>";
constexpr std::size_t max_file_name_bytes = 1000;

bool is_xml_type(std::string_view type) {
    return type == "text/xml" || type == "application/xml";
}

mime::Attachment read_part(std::string_view part) {
    const auto entity = mime::Entity::parse(part);
    const auto type = mime::content_type(entity);
    const auto encoding = to_lower(entity.find("Content-Transfer-Encoding").value_or("8bit"));
    const auto name = mime::file_name_of(entity);
    auto bytes = mime::decode(entity.body(), mime::transfer_encoding(entity));
    const auto id = mime::content_id_of(part);
    const bool is_unknown = mime::transfer_encoding(entity) == mime::TransferEncoding::Lines &&
                            encoding != "7bit" && encoding != "8bit";
    if (!bytes || is_unknown || name.size() > max_file_name_bytes) {
        throw Error(Reason::MalformedMessage,
                    "The part {} is not valid in its transfer encoding, or its name is too long.",
                    excerpt(id));
    }
    return {name, type.value(), std::move(*bytes),
            mime::charset_of(entity.find("Content-Type").value_or("")), id};
}

std::pair<std::size_t, std::string_view> most_attachments(const Limits& limits,
                                                          std::optional<Pattern> pattern) {
    const std::pair<std::size_t, std::string_view> forward{limits.forward_attachments, "forward"};
    const std::pair<std::size_t, std::string_view> end_party{limits.end_party_attachments,
                                                             "end_party"};
    const std::pair<std::size_t, std::string_view> direct{limits.direct_attachments, "direct"};
    if (!pattern) {
        return std::max({forward, end_party, direct});
    }
    if (pattern == Pattern::ForwardReliable) {
        return forward;
    }
    return pattern == Pattern::EndParty ? end_party : direct;
}

mime::Node payload_node(const mime::Attachment& payload) {
    // MHS 2.5.4.2 sends the payload as 8bit, but UTF-16 has to be binary (RFC 2045 2.8).
    return {{{"Content-Type",
              payload.media_type + (payload.charset.empty() ? "" : "; charset=" + payload.charset)},
             {"Content-Transfer-Encoding", contains(payload.bytes, {"\0", 1}) ? "binary" : "8bit"},
             {"Content-ID", '<' + payload.content_id + '>'}},
            payload.bytes};
}

PackedParts new_packed_parts() {
    return {"--=_" + unguessable_id()};
}

void append_part(PackedParts& packed, std::string_view fields, std::string_view body) {
    packed.bytes.append("\r\n--")
        .append(packed.boundary)
        .append("\r\n")
        .append(fields)
        .append("\r\n")
        .append(body);
}

}  // namespace

Package open_package(const net::Headers& headers, std::string_view body) {
    const auto field = headers.find("Content-Type").value_or("");
    const mime::Parameterised type(field);
    if (is_xml_type(type.value())) {
        return {body, http::charset_in(headers)};
    }
    if (type.value() != "multipart/related") {
        throw Error(type.value() == "application/soap+xml" ? Reason::WrongSoapVersion
                                                           : Reason::UnsupportedMediaType,
                    "The Content-Type is {}. Send SOAP 1.1 as multipart/related or text/xml.",
                    excerpt(type.value()));
    }
    auto related = mime::split_related(field, body);
    const auto root = mime::Entity::parse(related.root);
    return {root.body(), mime::charset_of(root.find("Content-Type").value_or("")),
            std::move(related.others), related.is_cut_off};
}

// The manifest is checked against the parts as in ebMS 3.2.2.
std::vector<mime::Attachment> attachments_in(const Package& package,
                                             const std::vector<Reference>& manifest) {
    if (package.is_cut_off) {
        throw Error(Reason::MalformedMessage,
                    "The MIME package is cut off before its last boundary.");
    }
    std::map<std::string, std::string_view> unnamed;
    for (const auto part : package.parts) {
        if (const auto id = mime::content_id_of(part);
            !is_identifier(id) || !unnamed.emplace(id, part).second) {
            throw Error(Reason::MalformedMessage,
                        "Each MIME part needs a Content-Id of its own, which {} is not.",
                        excerpt(id));
        }
    }
    std::vector<mime::Attachment> attachments;
    for (const auto& reference : manifest) {
        if (!starts_with_ignoring_case(reference.href, "cid:")) {
            continue;
        }
        // A cid: URL is a percent-encoded Content-ID (RFC 2392 2).
        const auto part = unnamed.extract(percent_decode(reference.href.substr(4)).value_or(""));
        if (part.empty()) {
            throw Error(Reason::MalformedMessage, "The reference {} has no MIME part of its own.",
                        excerpt(reference.href));
        }
        attachments.emplace_back(read_part(part.mapped())).description = reference.description;
    }
    if (!unnamed.empty()) {
        throw Error(Reason::Inconsistent, "The Manifest does not name the part {}.",
                    excerpt(unnamed.begin()->first));
    }
    if (attachments.empty() || !is_xml_type(attachments.front().media_type)) {
        throw Error(Reason::MalformedMessage,
                    "The first attachment has to be the payload, as text/xml or application/xml.");
    }
    return attachments;
}

void require_within(const Limits& limits, const std::vector<mime::Attachment>& attachments,
                    std::optional<Pattern> pattern) {
    if (const auto [most, setting] = most_attachments(limits, pattern); attachments.size() > most) {
        throw Error(Reason::TooManyParts,
                    "With the payload there are {} attachments, and mhs.{}_attachments allows {}.",
                    attachments.size(), setting, most);
    }
    for (const auto& attachment : std::span(attachments).subspan(1)) {
        const auto name =
            excerpt(attachment.file_name.empty() ? attachment.content_id : attachment.file_name);
        if (std::ranges::count(limits.attachment_types, attachment.media_type) == 0) {
            throw Error(Reason::UnsupportedMediaType,
                        "The attachment {} has the type {}, which is not in mhs.attachment_types.",
                        name, excerpt(attachment.media_type));
        }
        if (attachment.bytes.size() > limits.attachment_size) {
            throw Error(Reason::MessageTooLarge,
                        "The attachment {} is over mhs.attachment_size, {} bytes.", name,
                        limits.attachment_size);
        }
        if (attachment.file_name.size() > max_file_name_bytes ||
            attachment.description.size() > max_description_bytes) {
            throw Error(Reason::InvalidArgument,
                        "An attachment's name may have {} bytes, and its description {}.",
                        max_file_name_bytes, max_description_bytes);
        }
    }
}

Error over_the_size(const Limits& limits) {
    return {Reason::MessageTooLarge,
            "As it is sent, the message is over mhs.message_size, {} bytes.", limits.message_size};
}

PackedParts pack(const std::vector<mime::Attachment>& attachments) {
    auto packed = new_packed_parts();
    for (const auto& attachment : attachments) {
        const auto node =
            packed.bytes.empty() ? payload_node(attachment) : mime::attachment_node(attachment);
        std::string fields;
        for (const auto& [name, value] : node.fields) {
            // The description is in the manifest instead.
            if (name != "Content-Description") {
                fields += fmt::format("{}: {}\r\n", name, value);
            }
        }
        append_part(packed, fields, node.body);
    }
    return packed;
}

PackedParts repack(const Package& package) {
    auto packed = package.parts.empty() ? PackedParts() : new_packed_parts();
    for (const auto part : package.parts) {
        const auto entity = mime::Entity::parse(part);
        std::string fields;
        for (const auto& field : entity.fields()) {
            field.append_to(fields);
        }
        append_part(packed, fields, entity.body());
    }
    return packed;
}

// The HTTP body and its Content-Type follow MHS 2.8.1.
HttpEntity write_package(const xml::Element& envelope, const PackedParts& packed) {
    // Indenting would add white space to another node's envelope at every hop.
    auto document = xml::print(envelope, xml::Layout::OneLine);
    if (packed.bytes.empty()) {
        return {std::string(soap_type), std::move(document)};
    }
    return {fmt::format(R"(multipart/related; boundary="{}"; type="text/xml"; start="{}")",
                        packed.boundary, envelope_id),
            fmt::format("--{0}\r\nContent-Id: {1}\r\nContent-Type: "
                        "{2}\r\nContent-Transfer-Encoding: 8bit\r\n\r\n{3}{4}\r\n--{0}--\r\n",
                        packed.boundary, envelope_id, soap_type, document, packed.bytes)};
}

}  // namespace hisp::mhs
