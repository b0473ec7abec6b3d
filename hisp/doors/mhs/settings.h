#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/time.h"
#include "net/ip.h"

/// In this folder, "MHS" cites the NHS MHS specification and "ebMS" ebXML Message Service 2.0.
namespace hisp::mhs {

/// The limits on a message (MHS 2.5.4.2). The HL7 payload counts as an attachment.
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
    /// The party key under which we relay the messages of others. It is empty if we relay none.
    std::string intermediary;
    /// The intermediary that carries our multi-hop messages.
    std::string via;
    SdsSettings sds;
    /// How long ids are remembered, unless a PersistDuration is longer.
    Duration keep{};
    Duration timeout{};
    Limits limits;
};

}  // namespace hisp::mhs
