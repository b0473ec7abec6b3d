#pragma once

#include <string>
#include <string_view>

#include "base/names.h"

namespace hisp::fhir {

enum class Release { R4, R4b };

/// As in the path.
inline const Names<Release> release_names{{Release::R4, "r4"}, {Release::R4b, "r4b"}};

/// One of the two FHIR bases of this server.
struct Base {
    /// The public URL of this server.
    std::string server;
    Release release = Release::R4;

    std::string url() const { return server + "/fhir/" + std::string(release_names.of(release)); }
    std::string url_of(std::string_view path) const { return url() + '/' + std::string(path); }

    /// Without a version, and without either base of ours.
    std::string relative(std::string_view reference) const;

    /// The id of a Patient here, or else the whole reference.
    std::string patient_in(std::string_view reference) const;
};

constexpr std::string_view backport = "http://hl7.org/fhir/uv/subscriptions-backport/";

}  // namespace hisp::fhir
