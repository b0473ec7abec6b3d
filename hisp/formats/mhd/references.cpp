#include "hisp/formats/mhd/references.h"

#include "base/error.h"

namespace hisp::mhd {

JsonView References::follow(JsonView reference, JsonView holder) {
    const auto name = reference["reference"].text();
    JsonView target;
    if (name.starts_with('#')) {
        for (const auto& contained : holder["contained"].items()) {
            charge(contained["id"].value());
        }
        target = holder["contained"].with("id", name.substr(1));
    } else if (!name.empty()) {
        target = find_(name);
    }
    charge(target.value());
    return target;
}

void References::charge(const boost::json::value& value) {
    constexpr std::size_t most_bytes = std::size_t{64} << 20U;
    bytes_ += sizeof(value) + (value.is_string() ? value.get_string().size() : 0);
    if (bytes_ > most_bytes) {
        throw Error(Reason::MessageTooLarge,
                    "With each reference resolved, the Bundle is over the limit of {} MiB. Send "
                    "its entries apart.",
                    most_bytes >> 20U);
    }
    if (const auto* object = value.if_object()) {
        for (const auto& member : *object) {
            charge(member.value());
        }
    } else if (const auto* array = value.if_array()) {
        for (const auto& item : *array) {
            charge(item);
        }
    }
}

}  // namespace hisp::mhd
