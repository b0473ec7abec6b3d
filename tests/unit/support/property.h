#pragma once

#include <cstdlib>

#include <gtest/gtest.h>
#include <rapidcheck.h>

namespace hisp::test {

/// The same cases in each run, unless RC_PARAMS asks for others.
template <class Property>
void expect_property(const Property& property) {
    auto parameters = rc::detail::configuration().testParams;
    if (secure_getenv("RC_PARAMS") == nullptr) {
        parameters.seed = 1;
        parameters.maxSuccess = 300;
    }
    const auto result = rc::detail::checkTestable(property, rc::detail::TestMetadata(), parameters);
    std::ostringstream report;
    rc::detail::printResultMessage(result, report);
    EXPECT_TRUE(result.template is<rc::detail::SuccessResult>()) << report.str();
}

}  // namespace hisp::test
