#pragma once

#include "certs/binding.h"
#include "hisp/core/records/snapshot.h"
#include "net/ip.h"
#include "store/store.h"

/// The DNS records that a hosted domain publishes, so that other HISPs find it.
namespace hisp::admin {

struct ZoneRecord {
    /// The owner name, absolute and escaped as in a zone file.
    std::string name;
    std::string type;
    std::string data;
    /// A comment for the operator, written above the record in the zone file.
    std::string remark;
};

struct Zone {
    static constexpr int ttl_seconds = 3600;

    std::vector<ZoneRecord> records;
    /// What the operator still has to do or know.
    std::vector<std::string> notes;
};

/// Returns the DNS records that `domain` should publish. `listening` is the setting smtp.listen.
Zone zone_of(store::Reader& reader, const Domain& domain, const Domain& mail_host,
             const std::optional<net::Endpoint>& listening, Time now);

std::string as_zone_file(const Zone& zone);

}  // namespace hisp::admin
