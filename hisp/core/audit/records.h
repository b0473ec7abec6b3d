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

/// The name of the protocol operation that has moved health information. Each door defines its own.
using TransferKind = KindName<struct Transfer>;
inline const TransferKind direct_message("direct");

/// A transfer of health information to or from this server, or a request for one.
struct Transfer {
    TransferKind kind = direct_message;
    /// The role of this server in the transfer.
    Side side = Side::Source;
    std::string source;
    std::string destination;
    /// The name or IP address of the other side, if that is not the record's client.
    std::string far_host;
    /// The patient whom a subscription is about.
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
    /// The transfer that the record is about, if any. It failed if the record has a `reason`.
    std::optional<Transfer> transfer;
    /// The link to the previous record of the hash chain. See audit_chain.h.
    std::string previous;
};

extern template struct Codec<AuditRecord>;

}  // namespace hisp::core
