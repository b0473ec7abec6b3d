#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/time.h"
#include "net/ip.h"

/// Clauses without a name are those of the MHS specification. ebMS is ebXML Message Service 2.0.
namespace hisp::mhs {

/// 2.5.4.2. The HL7 payload counts as an attachment.
struct Limits {
    std::size_t message_size = 0;
    std::size_t attachment_size = 0;
    std::size_t direct_attachments = 0;
    std::size_t end_party_attachments = 0;
    std::size_t forward_attachments = 0;
    std::vector<std::string> attachment_types;
};

struct SdsSettings {
    std::optional<net::HostAndPort> server;
    bool has_tls = true;
    std::string base;
    Duration cache{};
};

struct Settings {
    bool enabled = false;
    /// The party as which we carry the messages of others. Empty if we carry none.
    std::string intermediary;
    /// The party that carries our multi-hop messages.
    std::string via;
    SdsSettings sds;
    /// How long ids are remembered, unless a PersistDuration is longer.
    Duration keep{};
    Duration timeout{};
    Limits limits;
};

}  // namespace hisp::mhs
