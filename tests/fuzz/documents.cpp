#include "atom/feed.h"
#include "base/soap.h"
#include "fuzz/targets.h"
#include "hisp/doors/dsub/notify_reading.h"
#include "hisp/doors/dsub/subscribing.h"
#include "hisp/doors/web/part_json.h"
#include "hisp/formats/mhd/checking.h"
#include "hisp/formats/mhd/resources.h"
#include "hisp/formats/xdm/xdm.h"
#include "hisp/formats/xds/summary.h"
#include "mime/file_name.h"

namespace hisp::fuzz {

void feed(std::string_view input) {
    may_refuse([&] { atom::read_contents(input, "application/pkix-cert"); });
    const auto printed = xml::print(xml::parse(input));
    require(succeeds([&] { xml::parse(printed); }), "what we print is well-formed");
}

void soap(std::string_view input) {
    const auto request = soap::read(xml::parse(input));
    soap::describe_fault(request);
    may_refuse([&] { xds::summary_of(dsub::read_notification(request.body)); });
    may_refuse([&] {
        for (auto& item : dsub::read_publication(request.body)) {
            item.serial = "1";
            auto resource = mhd::resource_of(item, Time());
            require(succeeds([&] { mhd::check_resource(resource); }),
                    "any metadata maps to valid FHIR");
        }
    });
    may_refuse([&] { dsub::consumer_headers(dsub::read_subscribe(request.body, Time())); });
}

void zip(std::string_view input) {
    parts::kind_of({.bytes = std::string(input)});
    const xdm::ZipArchive archive(input);
    xdm::xdm_documents(archive);
    for (const auto& file : archive.files()) {
        require(mime::safe_file_name(file.path).find('/') == std::string::npos,
                "a name is no path");
        may_refuse([&] {
            require(archive.read(file).size() == file.size, "a file has the size that it says");
        });
    }
}

}  // namespace hisp::fuzz
