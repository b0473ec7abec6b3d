#include "fuzz/targets.h"

namespace hisp::fuzz {
namespace {

template <Target Parse>
void guarded(std::string_view input) {
    may_refuse([&] { Parse(input); });
}

}  // namespace

const std::map<std::string, Target>& targets() {
    static const std::map<std::string, Target> all{{"message", guarded<message>},
                                                   {"fields", guarded<fields>},
                                                   {"report", guarded<report>},
                                                   {"envelope", guarded<envelope>},
                                                   {"signature", guarded<signature>},
                                                   {"certificates", guarded<certificates>},
                                                   {"feed", guarded<feed>},
                                                   {"soap", guarded<soap>},
                                                   {"zip", guarded<zip>},
                                                   {"fhir", guarded<fhir>},
                                                   {"fhircast", guarded<fhircast>},
                                                   {"mhs", guarded<mhs>},
                                                   {"smtp", guarded<smtp>},
                                                   {"dns", guarded<dns>},
                                                   {"http", guarded<http>}};
    return all;
}

}  // namespace hisp::fuzz
