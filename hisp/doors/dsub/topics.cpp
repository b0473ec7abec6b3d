#include "hisp/doors/dsub/topics.h"

#include <algorithm>
#include <array>

#include "base/error.h"
#include "base/text.h"
#include "base/unicode.h"
#include "hisp/formats/xds/item.h"

namespace hisp::dsub {
namespace {

using namespace std::string_view_literals;
using notify::Detail;
using xds::Kind;

constexpr std::string_view simple_dialect =
    "http://docs.oasis-open.org/wsn/t-1/TopicExpression/Simple";

constexpr std::array served{Topic{"FullDocumentEntry", Kind::Document, Detail::Full},
                            Topic{"MinimalDocumentEntry", Kind::Document, Detail::Minimal},
                            Topic{"SubmissionSetMetadata", Kind::SubmissionSet, Detail::Full}};

/// The topics of DSUB's options, which this broker does not serve but others may.
constexpr std::array optional_topics{"FolderMetadata"sv, "UpdateFolder"sv, "ExtendedFolder"sv,
                                     "ExtendedFullDocumentEntry"sv,
                                     "ExtendedMinimalDocumentEntry"sv};

// Ignores hyphens and spaces, because a URI copied from a PDF loses the hyphen at a line break.
bool is_simple_dialect(std::string_view uri) {
    const auto bare = [](std::string_view text) {
        std::string kept(text);
        std::erase_if(kept, [](char c) { return c == '-' || is_space(c); });
        return kept;
    };
    return bare(uri) == bare(simple_dialect);
}

/// Returns the topic's name. Its prefix is ignored, because even IHE's examples do not declare it.
std::string local_name(const xml::Element& expression) {
    const auto text = expression.token();
    auto name = text.substr(text.find(':') + 1);
    const auto is_name_character = [](char c) {
        return is_alphanumeric(c) || contains("-_.", {&c, 1});
    };
    if (name.empty() || contains(text, " ") || !std::ranges::all_of(name, is_name_character)) {
        throw Error(Reason::InvalidTopic,
                    "{} is not one simple topic, such as ihe:FullDocumentEntry.", excerpt(text));
    }
    return name;
}

const Topic& require_served(const std::string& name) {
    const auto* topic = std::ranges::find(served, name, &Topic::name);
    if (topic == served.end()) {
        throw Error(Reason::UnknownTopic,
                    "The topic {} is not served. Use ihe:FullDocumentEntry, "
                    "ihe:MinimalDocumentEntry or ihe:SubmissionSetMetadata.",
                    excerpt(name));
    }
    return *topic;
}

}  // namespace

const Topic& topic_of(Kind kind, Detail detail) {
    if (kind != Kind::Document) {
        return served[2];
    }
    return served.at(detail == Detail::Full ? 0 : 1);
}

const Topic& read_served_topic(const xml::Element& expression) {
    if (!is_simple_dialect(expression.attribute("Dialect"))) {
        throw Error(Reason::UnknownDialect, "The Dialect of the topic has to be {}.",
                    simple_dialect);
    }
    return require_served(local_name(expression));
}

std::string read_any_topic(const xml::Element& expression) {
    const auto name = local_name(expression);
    return std::ranges::count(optional_topics, name) > 0 ? name
                                                         : std::string(require_served(name).name);
}

xml::Element write_topic(std::string element_name, const Topic& topic) {
    auto written = xml::element(wsnt, std::move(element_name), "ihe:" + std::string(topic.name));
    written.declare(ihe).set("Dialect", std::string(simple_dialect));
    return written;
}

}  // namespace hisp::dsub
