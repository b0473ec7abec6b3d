#pragma once

#include <string>
#include <string_view>

#include "base/names.h"

namespace hisp::fhir {

enum class Release { R4, R4b };

/// The names of the releases in the URL path.
inline const Names<Release> release_names{{Release::R4, "r4"}, {Release::R4b, "r4b"}};

/// One of the two FHIR bases of this server.
struct Base {
    /// The public URL of this server.
    std::string server;
    Release release = Release::R4;

    std::string url() const { return server + "/fhir/" + std::string(release_names.of(release)); }
    std::string url_of(std::string_view path) const { return url() + '/' + std::string(path); }

    /// Strips the version, and either of our base URLs, from a reference.
    std::string relative(std::string_view reference) const;

    /// Returns the id if `reference` is to a Patient here, or else the reference without a version.
    std::string patient_in(std::string_view reference) const;
};

constexpr std::string_view backport = "http://hl7.org/fhir/uv/subscriptions-backport/";

}  // namespace hisp::fhir
