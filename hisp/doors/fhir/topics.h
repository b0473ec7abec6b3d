#pragma once

#include <array>
#include <string>
#include <string_view>

#include <boost/json/value.hpp>

#include "hisp/doors/fhir/release.h"
#include "hisp/formats/xds/item.h"
#include "hisp/notify/model.h"

namespace hisp::fhir {

/// One of the four that DSUBm demands. Each fires when a resource is created.
struct Topic {
    std::string_view name;
    xds::Kind kind;
    bool is_for_one_patient;

    std::string id() const;
    std::string url() const;
};

inline constexpr std::array topics{
    Topic{"DocumentReference-PatientDependent", xds::Kind::Document, true},
    Topic{"DocumentReference-MultiPatient", xds::Kind::Document, false},
    Topic{"SubmissionSet-PatientDependent", xds::Kind::SubmissionSet, true},
    Topic{"SubmissionSet-MultiPatient", xds::Kind::SubmissionSet, false},
};

/// Null if it is none of ours.
const Topic* find_topic(std::string_view url);

/// A SubscriptionTopic, or the Basic that stands for one in R4.
boost::json::value write_topic(const Topic& topic, Release release);

}  // namespace hisp::fhir
