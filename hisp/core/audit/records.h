#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>
#include "base/bytes.h"
#include "base/names.h"
#include "base/time.h"
#include "hisp/core/records/codec.h"
#include "hisp/core/records/kinds.h"

/// The records of the audit trail. docs/developer/store-format.md describes their encoding.
namespace hisp::core {

enum class Side { Source, Destination, Both };
inline const Names<Side> side_names{
    {Side::Source, "source"}, {Side::Destination, "destination"}, {Side::Both, "both"}};

struct DocumentName {
    std::string id;
    std::string community;
    std::string patient;
};

/// Which operation of which protocol has moved health information. Each door names its own.
using TransferKind = KindName<struct Transfer>;
inline const TransferKind direct_message("direct");

/// Health information that came or went, or a request for it.
struct Transfer {
    TransferKind kind = direct_message;
    /// Where we stood.
    Side side = Side::Source;
    std::string source;
    std::string destination;
    /// The name or IP address of the other side, if that is not the record's client.
    std::string far_host;
    /// Of a subscription.
    std::string patient;
    std::vector<DocumentName> documents;
    /// A subscription's filter, as it was written.
    Bytes query;
    std::uint64_t process = 0;
};

struct AuditRecord {
    Time at;
    std::string event;
    std::string actor;
    std::string client;
    /// The address, domain or other thing concerned.
    std::string target;
    std::string message_id;
    std::string reason;
    std::string detail;
    /// With a `reason`, it failed.
    std::optional<Transfer> transfer;
    /// See audit_chain.h.
    std::string previous;
};

extern template struct Codec<AuditRecord>;

}  // namespace hisp::core
