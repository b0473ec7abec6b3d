#include "base/xml_syntax.h"

#include <algorithm>
#include <array>

#include "base/error.h"
#include "base/text.h"
#include "base/unicode.h"
#include "base/xml.h"

namespace hisp::xml {
namespace {

using namespace std::string_view_literals;

std::string declared_encoding(std::string_view document) {
    const auto declaration = document.starts_with("<?xml") ? cut(document, '>').first : ""sv;
    const auto quote = declaration.find_first_of("\"'", declaration.find("encoding"));
    return quote == std::string_view::npos
               ? ""
               : to_lower(cut(declaration.substr(quote + 1), declaration[quote]).first);
}

/// Whether `label` names a legacy encoding. UTF-16 does not count, because programs that write XML
/// to a string often put that label on 8-bit text.
bool names_a_code_page(std::string_view label) {
    return !label.empty() && !label.starts_with("utf") && label != "us-ascii";
}

// XML 1.0 2.2
bool is_character(std::uint64_t code) {
    return code == '\t' || code == '\n' || code == '\r' || (code >= 0x20 && code <= 0xD7FF) ||
           (code >= 0xE000 && code <= 0xFFFD) || (code >= 0x10000 && code <= 0x10FFFF);
}

// XML 1.0 4.1. Without a DOCTYPE there are only five entities.
bool is_reference(std::string_view name) {
    static constexpr std::array entities{"amp"sv, "lt"sv, "gt"sv, "quot"sv, "apos"sv};
    if (!name.starts_with('#')) {
        return std::ranges::count(entities, name) > 0;
    }
    return is_character((name.starts_with("#x") ? parse_unsigned(name.substr(2), 16)
                                                : parse_unsigned(name.substr(1)))
                            .value_or(0));
}

class Checker {
public:
    /// `wanted` is the number of the element, counted from 0, whose source found() is to return.
    explicit Checker(std::string_view document, int wanted = -1)
        : document_(document), rest_(document), wanted_(wanted) {}

    std::string_view found() const { return found_; }

    void run() {
        const auto* control = std::ranges::find_if(document_, [](char c) {
            return is_ascii(c) && !is_character(static_cast<unsigned char>(c));
        });
        if (control != document_.end()) {
            refuse({control, 1}, "a control character");
        }
        for (const auto excluded : {"\uFFFE"sv, "\uFFFF"sv}) {
            if (const auto at = document_.find(excluded); at != std::string_view::npos) {
                refuse(document_.substr(at), "a code point that is no character");
            }
        }
        while (!rest_.empty()) {
            const auto text = take_until("<");
            if (depth_ == 0 && !trim(text).empty()) {
                refuse(trim(text), "text outside the root element");
            }
            check_references(text);
            if (!rest_.empty()) {
                follow_markup();
            }
            if (contains(text, "]]>")) {
                refuse(text, "]]> outside a CDATA section");
            }
        }
    }

private:
    [[noreturn]] void refuse(std::string_view place, std::string_view what) const {
        throw Error(Reason::MalformedXml, "The XML has {} in line {}.", what,
                    1 + std::count(document_.data(), place.data(), '\n'));
    }

    /// Consumes the text up to and including `mark`, and returns the part before it. If the mark is
    /// missing, takes all that is left.
    std::string_view take_until(std::string_view mark) {
        const auto taken = rest_.substr(0, rest_.find(mark));
        rest_.remove_prefix(std::min(rest_.size(), taken.size() + mark.size()));
        return taken;
    }

    void check_references(std::string_view text) const {
        for (auto at = text.find('&'); at != std::string_view::npos; at = text.find('&', at + 1)) {
            const auto end = text.find(';', at);
            if (end == std::string_view::npos || !is_reference(text.substr(at + 1, end - at - 1))) {
                refuse(text.substr(at), "an & that is not written as &amp;");
            }
        }
    }

    void follow_markup() {
        const auto* start = rest_.data() - 1;
        const int number = elements_;
        const int depth = depth_;
        skip_markup();
        if (number == wanted_ && elements_ > number) {
            opened_ = {start, depth};
        }
        if (opened_ && depth_ == opened_->second) {
            found_ = {opened_->first, rest_.data()};
            opened_.reset();
        }
    }

    void skip_markup() {
        if (rest_.starts_with("!--")) {
            rest_.remove_prefix(3);
            if (const auto comment = take_until("-->"); contains(comment, "--")) {
                refuse(comment, "-- inside a comment");
            }
        } else if (rest_.starts_with("![CDATA[") && depth_ > 0) {
            take_until("]]>");
        } else if (rest_.starts_with('?')) {
            rest_.remove_prefix(1);
            take_until("?>");
        } else if (rest_.starts_with('!')) {
            refuse(rest_, "a DOCTYPE, which is not accepted,");
        } else if (rest_.starts_with('/')) {
            if (--depth_ < 0) {
                refuse(rest_, "an end tag without a start");
            }
            // tinyxml2 would accept attributes in an end tag.
            const auto name = take_until(">").substr(1);
            if (!std::ranges::all_of(trim(name), [](char c) {
                    return !is_space(c) && !contains("=\"'<", {&c, 1});
                })) {
                refuse(name, "more than a name in an end tag");
            }
        } else if (is_space(rest_.front())) {
            refuse(rest_, "a < that is not written as &lt;");
        } else {
            skip_start_tag();
        }
    }

    void skip_start_tag() {
        if (++elements_ > max_elements) {
            refuse(rest_, fmt::format("more than the limit of {} elements", max_elements));
        }
        if (depth_ == max_depth) {
            refuse(rest_, fmt::format("a depth over the limit of {}", max_depth));
        }
        for (int attributes = 0; attributes <= max_attributes; ++attributes) {
            const auto at = rest_.find_first_of("\"'>");
            if (at == std::string_view::npos || rest_[at] == '>') {
                depth_ += take_until(">").ends_with('/') ? 0 : 1;
                return;
            }
            const auto quote = rest_.substr(at, 1);
            rest_.remove_prefix(at + 1);
            const auto value = take_until(quote);
            check_references(value);
            if (contains(value, "<") || rest_.find_first_of(" \t\r\n/>") != 0) {
                refuse(value, "an attribute that is not properly quoted");
            }
            if (++all_attributes_ > max_elements) {
                refuse(value,
                       fmt::format("more than the limit of {} attributes in all", max_elements));
            }
        }
        refuse(rest_, fmt::format("more than the limit of {} attributes", max_attributes));
    }

    std::string_view document_;
    std::string_view rest_;
    int wanted_;
    /// Where the wanted element began, and at what depth, until it ends.
    std::optional<std::pair<const char*, int>> opened_;
    std::string_view found_;
    int depth_ = 0;
    int elements_ = 0;
    int all_attributes_ = 0;
};

}  // namespace

// RFC 7303 3.2 puts the byte-order mark first, then the charset, then the declaration. Clients
// often send charset=utf-8 whatever they have, so that counts only where the bytes bear it out.
std::string transcode(std::string_view document, std::string_view charset) {
    if (document.starts_with("\xFF\xFE") || document.starts_with("\xFE\xFF")) {
        return decode_text_file(document);
    }
    if (document.starts_with("<\0"sv) || document.starts_with("\0<"sv)) {
        return to_utf8(document, document.front() == '<' ? "utf-16le" : "utf-16be");
    }
    const auto text = without_utf8_bom(document);
    const auto given = to_lower(charset);
    const bool is_unicode = is_utf8(text);
    if (!is_unicode || (text.size() == document.size() && given != "utf-8")) {
        for (const auto& label : {given, declared_encoding(text)}) {
            if (names_a_code_page(label)) {
                return to_utf8(text, label);
            }
        }
    }
    if (!is_unicode) {
        throw Error(
            Reason::MalformedXml,
            "The XML is not UTF-8 and names no other encoding. Name it in the XML declaration.");
    }
    return std::string(text);
}

void check_syntax(std::string_view utf8) {
    Checker(utf8).run();
}

std::string_view locate_element(std::string_view utf8, int number) {
    Checker checker(utf8, number);
    checker.run();
    return checker.found();
}

}  // namespace hisp::xml
