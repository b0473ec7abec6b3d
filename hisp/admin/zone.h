#pragma once

#include "certs/binding.h"
#include "hisp/core/records/snapshot.h"
#include "net/ip.h"
#include "store/store.h"

/// What a hosted domain publishes in the DNS, so that other HISPs find it.
namespace hisp::admin {

struct ZoneRecord {
    /// Absolute and escaped, as in a zone file.
    std::string name;
    std::string type;
    std::string data;
    /// For people.
    std::string remark;
};

struct Zone {
    static constexpr int ttl_seconds = 3600;

    std::vector<ZoneRecord> records;
    /// What the operator still has to do or know.
    std::vector<std::string> notes;
};

/// `listening` is smtp.listen.
Zone zone_of(store::Reader& reader, const Domain& domain, const Domain& mail_host,
             const std::optional<net::Endpoint>& listening, Time now);

std::string as_zone_file(const Zone& zone);

}  // namespace hisp::admin
