#include "hisp/formats/cda/header.h"

#include <fmt/format.h>

#include "base/text.h"
#include "base/unicode.h"
#include "base/xml.h"
#include "hisp/formats/xds/item.h"

namespace hisp::cda {
namespace {

constexpr std::size_t root_within_bytes = std::size_t{64} * 1024;
constexpr std::size_t max_header_bytes = std::size_t{1} << 20U;
constexpr xml::Namespace hl7{"", "urn:hl7-org:v3"};

/// Parses a document only as far as its last recordTarget, so that neither the size of the body nor
/// an error in it matters.
xml::Element header_of(std::string_view document) {
    constexpr std::string_view root = "ClinicalDocument";
    constexpr std::string_view last = "recordTarget>";
    constexpr std::size_t longest_prefix = 64;
    const auto start = document.substr(0, max_header_bytes);
    const auto text = decode_text_file(start);
    const auto end = text.rfind(last);
    for (auto at = text.find(root); at < end && end != std::string::npos;
         at = text.find(root, at + 1)) {
        const auto from = at - std::min(at, longest_prefix);
        const auto gap = std::string_view(text).substr(from, at - from).find_last_of("< \t\r\n");
        if (const auto name = from + gap; gap != std::string::npos && text[name] == '<') {
            return xml::parse(fmt::format("{}</{}>", text.substr(name, end + last.size() - name),
                                          text.substr(name + 1, at + root.size() - name - 1)));
        }
    }
    return {};
}

}  // namespace

bool is_cda(std::string_view bytes) {
    auto start = decode_text_file(bytes.substr(0, root_within_bytes));
    std::erase(start, '\0');
    return trim(start).starts_with('<') && contains(start, "urn:hl7-org:v3") &&
           (contains(start, "<ClinicalDocument") || contains(start, ":ClinicalDocument xmlns"));
}

std::vector<xds::Term> patient_ids(std::string_view document) {
    std::vector<xds::Term> identifiers;
    const auto header = header_of(document);
    for (const auto* target : header.all(hl7, "recordTarget")) {
        for (const auto* id : target->child(hl7, "patientRole").all(hl7, "id")) {
            if (id->attribute("nullFlavor").empty()) {
                identifiers.push_back({std::string(trim(id->attribute("extension"))),
                                       std::string(trim(id->attribute("root")))});
            }
        }
    }
    return identifiers;
}

}  // namespace hisp::cda
