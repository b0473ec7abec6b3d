#include "base/text.h"
#include "base/xml.h"
#include "fuzz/targets.h"
#include "hisp/doors/fhir/subscriptions.h"
#include "hisp/doors/fhircast/contexts.h"
#include "hisp/formats/mhd/notifications.h"
#include "hisp/formats/mhd/to_ebrim.h"
#include "hisp/formats/xds/summary.h"

namespace hisp::fuzz {

void fhir(std::string_view input) {
    const mhd::Encoded encoded{input,
                               input.starts_with('<') ? mhd::Format::Xml : mhd::Format::Json};
    may_refuse([&] {
        const auto bundle = mhd::read_leniently(encoded);
        xds::summary_of(
            mhd::read_notice(JsonView(bundle)).announcement.value_or(xds::Announcement()));
    });
    const auto resource = mhd::read_checked(encoded);
    const auto json = mhd::write(resource, mhd::Format::Json);
    require(succeeds([&] {
                require(mhd::read_checked({json}) == resource, "JSON comes back the same");
            }),
            "the JSON that we write is taken");
    require(succeeds([&] { mhd::write(resource, mhd::Format::Xml); }),
            "all that is taken can be written as XML");
    may_refuse([&] { fhir::terms_of(fhir::read_subscription(JsonView(resource), {})); });
    mhd::References nothing([](const std::string& /*reference*/) { return JsonView(); });
    for (const auto& entry : JsonView(resource)["entry"].items()) {
        const auto printed =
            mhd::to_ebrim(mhd::read_item(entry["resource"], nothing), entry["resource"], nothing);
        require(succeeds([&] { xml::parse(printed); }), "the ebRIM that we write is well-formed");
    }
}

/// An event on each line.
void fhircast(std::string_view input) {
    constexpr std::size_t room = 2000;
    fhircast::Contexts contexts;
    for (const auto line : split(input, '\n')) {
        may_refuse([&] { fhircast::EventSet(line).str(); });
        const auto before = contexts.current();
        const bool is_applied = succeeds([&] {
            auto event = fhircast::read_event(line);
            event.message.at("event").as_object()["context.versionId"] =
                JsonView(before)["context.versionId"].text();
            contexts.apply(std::move(event), room - contexts.bytes());
        });
        require(is_applied || contexts.current() == before, "a refused event changes nothing");
        require(contexts.bytes() <= room, "a topic stays within its room");
    }
}

}  // namespace hisp::fuzz
