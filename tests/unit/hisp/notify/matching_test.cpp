#include "hisp/notify/matching.h"

#include <algorithm>

#include <gtest/gtest.h>

#include "hisp/formats/xds/item.h"

namespace hisp::notify {
namespace {

TEST(Patterns, AreThoseOfSqlLike) {
    const std::vector<std::tuple<std::string, std::string, bool>> cases{
        {"", "%", true},
        {"", "_", false},
        {"abc", "abc", true},
        {"abc", "ABC", false},
        {"abc", "ab", false},
        {"abc", "%%c%", true},
        {"aXbXc", "%X_", true},
        {"aXbXcd", "%X_", false},
        {"Zoë", "Zo_", true},
        {"Zoë", "Zo__", false},
        {"ëë", "%___", false},
        {"a.c", "a.*", false},
        {std::string(1000, 'a'), "%a%a%a%a%a%a%a%a%a%a%a%a%b", false}};
    for (const auto& [text, pattern, expected] : cases) {
        EXPECT_EQ(fits_pattern(text, pattern), expected) << text << " against " << pattern;
    }
}

TEST(Subjects, AreSharedByEachMatchAndNotByAnotherPatient) {
    const xds::Item item{
        .patient = "p",
        .properties = {{xds::Attribute::Author, {"Ito"}}, {xds::Attribute::Type, {"b", "s"}}}};
    const auto is_candidate = [&](const Filter& filter) {
        const auto wanted = index_terms_of(filter);
        return std::ranges::find_first_of(wanted, index_terms_of(item)) != wanted.end();
    };
    const Criterion author{xds::Attribute::Author, {{"I%"}}};
    const Criterion type{xds::Attribute::Type, {{"a"}, {"b"}}};
    for (const auto& filter :
         {Filter{.patient = "p"}, Filter{.all_of = {author}}, Filter{.all_of = {author, type}}}) {
        EXPECT_TRUE(matches(filter, item) && is_candidate(filter));
    }
    EXPECT_FALSE(is_candidate({.patient = "q", .all_of = {type}}));
    EXPECT_FALSE(is_candidate({.kind = xds::Kind::SubmissionSet, .patient = "p"}));
}

}  // namespace
}  // namespace hisp::notify
