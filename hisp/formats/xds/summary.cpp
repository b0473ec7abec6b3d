#include "hisp/formats/xds/summary.h"

#include <algorithm>

#include <fmt/format.h>

#include "base/text.h"
#include "base/unicode.h"
#include "hisp/formats/xds/patients.h"

namespace hisp::xds {
namespace {

constexpr std::size_t longest_headline = 200;

const Names<Kind> kind_labels{{Kind::Document, "Document"},
                              {Kind::SubmissionSet, "Submission"},
                              {Kind::Folder, "Folder"},
                              {Kind::Patient, "Patient record"},
                              {Kind::Other, "Record"}};

// Adds a labelled line. The value is kept on one line, so that it cannot pass for a line of ours.
void add_line(std::string& text, std::string_view label, std::string_view value) {
    if (!value.empty()) {
        text += fmt::format("{}: {}\n", label, one_line(value));
    }
}

/// Returns the readable name in an HL7 v2 XCN: id^family^given^further^suffix^prefix.
std::string person(std::string_view xcn) {
    auto parts = split(xcn, '^');
    parts.resize(6);
    const auto name = collapse_spaces(fmt::format("{} {} {} {} {}", parts[5], parts[2], parts[3],
                                                  cut(parts[1], '&').first, parts[4]));
    return unescape_v2(name.empty() ? parts[0] : name);
}

void add_item(std::string& text, const Item& item) {
    add_line(text, kind_labels.of(item.kind), item.title.empty() ? "(no title given)" : item.title);
    for (const auto& [shown, label] :
         {std::pair(Attribute::Type, "  Type"), std::pair(Attribute::Class, "  Class"),
          std::pair(Attribute::Author, "  Author"),
          std::pair(Attribute::Confidentiality, "  Confidentiality")}) {
        for (const auto& property : item.properties) {
            if (property.attribute == shown) {
                add_line(text, label, describe(property));
            }
        }
    }
    add_line(text, "  Created", item.created);
    add_line(text, "  Unique id", item.unique_id);
    add_line(text, "  Registry entry", item.id);
    add_line(text, "  Repository", item.repository);
    add_line(text, "  Community", item.community);
    add_line(text, "  Location", item.location);
}

}  // namespace

std::string describe(const Property& property) {
    const auto& term = property.term;
    if (property.attribute == Attribute::Author) {
        return person(term.value);
    }
    return term.display.empty() || term.display == term.value
               ? term.value
               : fmt::format("{} ({})", term.display, term.value);
}

std::string headline_of(const Announcement& announcement) {
    if (announcement.items.empty()) {
        return announcement.ends_subscription ? "Document subscription ended"
                                              : "Document notification";
    }
    const auto& first = announcement.items.front();
    std::string headline = "Document notification";
    if (!first.patient_name.empty() &&
        std::ranges::count(announcement.items, first.patient, &Item::patient) ==
            std::ssize(announcement.items)) {
        headline += " for " + first.patient_name;
    }
    if (!first.title.empty()) {
        headline += ": " + first.title;
    }
    headline = utf8_prefix(one_line(headline), longest_headline);
    return announcement.items.size() > 1
               ? fmt::format("{} (and {} more)", headline, announcement.items.size() - 1)
               : headline;
}

std::string summary_of(const Announcement& announcement) {
    std::string text;
    if (!announcement.items.empty()) {
        text +=
            "A document registry has news for you. The documents themselves stay there, and are "
            "fetched by the ids below.\n";
    } else if (!announcement.ends_subscription) {
        text +=
            "A document registry has news for you, and does not say what. Your system can ask it "
            "about the subscription below.\n";
    }
    const Item* previous = nullptr;
    for (const auto& item : announcement.items) {
        if (previous == nullptr || previous->patient != item.patient) {
            text += '\n';
            add_line(text, "Patient",
                     item.patient_name.empty() && item.patient.empty() ? "(not given)"
                                                                       : item.patient_name);
            add_line(text, "Born", item.birth_date);
            add_line(text, "Patient id", item.patient);
        }
        text += '\n';
        add_item(text, item);
        previous = &item;
    }
    if (announcement.ends_subscription) {
        text +=
            "A subscription to a document registry has ended. It brings no more notifications.\n";
    }
    text += '\n';
    add_line(text, "Topic", announcement.topic);
    add_line(text, "Subscription", announcement.subscription);
    add_line(text, "Events", join(announcement.events, ", "));
    return text + "The attachment is the notification itself, for your own system.\n";
}

}  // namespace hisp::xds
