#include "hisp/doors/fhir/release.h"

namespace hisp::fhir {

std::string Base::relative(std::string_view reference) const {
    for (const auto either : {Release::R4, Release::R4b}) {
        if (const auto start = Base{server, either}.url_of(""); reference.starts_with(start)) {
            reference.remove_prefix(start.size());
        }
    }
    return std::string(reference.substr(0, reference.find("/_history/")));
}

std::string Base::patient_in(std::string_view reference) const {
    constexpr std::string_view type = "Patient/";
    const auto name = relative(reference);
    return name.substr(name.starts_with(type) ? type.size() : 0);
}

}  // namespace hisp::fhir
