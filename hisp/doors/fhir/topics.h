#pragma once

#include <array>
#include <string>
#include <string_view>

#include <boost/json/value.hpp>

#include "hisp/doors/fhir/release.h"
#include "hisp/formats/xds/item.h"
#include "hisp/notify/model.h"

namespace hisp::fhir {

/// One of the four topics that DSUBm requires. Each fires when a resource is created.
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

/// Finds a topic by its canonical URL. Returns null if the topic is not served here.
const Topic* find_topic(std::string_view url);

/// Writes a SubscriptionTopic, or in R4 the Basic resource that stands for one.
boost::json::value write_topic(const Topic& topic, Release release);

}  // namespace hisp::fhir
