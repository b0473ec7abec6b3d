#pragma once

#include "base/task.h"
#include "certs/binding.h"
#include "certs/certificate.h"
#include "hisp/core/records/kinds.h"
#include "hisp/core/registry/records.h"

namespace hisp::core {

/// How the sender of a message hears what has become of it.
enum class Receipts {
    /// The response to the hand-over confirms acceptance. Later states go back to the same HISP.
    InTheAnswer,
    /// Each state is an MDN that travels as mail of its own.
    ByMail
};

/// How a protocol says whom a message is for.
enum class Addressing {
    /// A URI names the recipient and the Message-ID, so no two messages may share both.
    ByResource,
    /// An envelope beside the message names the recipients (RFC 5321 2.3.1).
    ByEnvelope
};

/// What the core has to know of a protocol between HISPs. It is declared beside its Transport.
struct Protocol {
    KindName<Protocol> name;
    Receipts receipts = Receipts::InTheAnswer;
    Addressing addressing = Addressing::ByResource;
    /// For a domain without a peer entry, protocols are tried from the lowest rank upwards.
    int discovery_rank = 0;
    /// Tells whether a peer entry routes by this protocol.
    bool (*is_route_of)(const Peer& peer) = nullptr;
};

/// Returns the protocol by which a peer entry routes. Throws if a newer server made the entry for a
/// protocol that this one lacks.
const Protocol& protocol_of(const Peer& peer);

/// The way to a domain that is not hosted here.
struct Route {
    Domain domain;
    /// The domain's peer entry, or empty if it is reached by its own name.
    std::optional<Peer> peer;
    certs::Certificates pinned;
};

/// What one source of certificates gave.
struct LookupResult {
    /// The name of the source, in words for the operator.
    std::string source;
    certs::Certificates certificates;
    /// Why there are no certificates, or why some may be missing.
    std::optional<Error> failure;
    Duration ttl{};
    /// Whether the directory has another source, with the next number.
    bool has_more = false;
    /// Whether the source has answered as fully as it is ever likely to, despite the failure.
    bool is_final = false;
};

/// A place where certificates are published. It may have several sources, numbered from 0.
class Directory {
public:
    virtual ~Directory() = default;
    virtual Task<LookupResult> look_up(const Route& route, const certs::Holder& holder,
                                       std::size_t source) = 0;
};

/// One step in the search for the certificates of an address.
struct CertificateSource {
    enum class Lookup {
        /// The directory is asked for the address.
        Address,
        /// The directory is asked for the address's domain.
        Domain,
        /// The directory at the end of the route is asked for the address, and answers for both the
        /// address and its domain.
        AtTheRoute
    };

    Directory* directory = nullptr;
    Lookup lookup = Lookup::Address;
};

}  // namespace hisp::core
