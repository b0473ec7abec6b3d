#include "hisp/admin/zone.h"
#include "hisp/cli/commands.h"
#include "hisp/command_line/data_directory.h"
#include "hisp/command_line/terminal.h"
#include "hisp/config/installation.h"
#include "store/store.h"

namespace hisp::cli {
namespace {

void dns(const Call& call) {
    const auto domain = Domain::parse(call.text("DOMAIN"));
    const auto host = call.parsed_if_given<Domain>("--mx");
    auto installation = open_installation(call);
    const auto& config = installation.config;
    const auto zone = installation.store->read([&](store::Reader& reader) {
        return admin::zone_of(reader, domain, host.value_or(config.host_name().value_or(domain)),
                              config.smtp.listen, installation.clock.now());
    });
    if (!call.has("--json")) {
        write_bytes(admin::as_zone_file(zone));
        return;
    }
    Listing listing;
    for (const auto& record : zone.records) {
        listing.add({{"name", record.name},
                     {"ttl", admin::Zone::ttl_seconds},
                     {"type", record.type},
                     {"data", record.data}});
    }
    listing.print(call);
    for (const auto& note : zone.notes) {
        remark("{}", note);
    }
}

}  // namespace

Command dns_command() {
    return {
        "dns",
        "Print the MX and CERT records by which other HISPs find a domain",
        {"hisp dns direct.clinic.example >> clinic.example.zone",
         "hisp dns direct.clinic.example --mx hisp.clinic.example"},
        {argument("DOMAIN", "A domain hosted here"),
         option(
             "--mx", "HOST",
             "The name of this server (default: smtp.hostname, the host of server.url, or DOMAIN)"),
         json_flag()},
        dns};
}

}  // namespace hisp::cli
