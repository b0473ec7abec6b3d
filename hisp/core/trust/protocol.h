#pragma once

#include "base/task.h"
#include "certs/binding.h"
#include "certs/certificate.h"
#include "hisp/core/records/kinds.h"
#include "hisp/core/registry/records.h"

namespace hisp::core {

/// How the sender of a message hears what has become of it.
enum class Receipts {
    /// The answer to the hand-over says that it is accepted. Later states go back to the same HISP.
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
    /// Tells whether a peer entry routes by this protocol.
    bool (*is_route_of)(const Peer& peer) = nullptr;
};

/// Throws if the entry was made by a newer server, for a protocol that this one lacks.
const Protocol& protocol_of(const Peer& peer);

/// The way to a domain that is not hosted here.
struct Route {
    Domain domain;
    /// Empty when the domain's own name leads to it.
    std::optional<Peer> peer;
    certs::Certificates pinned;
};

/// What one source of certificates gave.
struct LookupResult {
    /// For people.
    std::string source;
    certs::Certificates certificates;
    /// Why there are none, or may be more.
    std::optional<Error> failure;
    Duration ttl{};
    /// The directory has a source with the next number.
    bool has_more = false;
    /// Despite the failure, the source has answered as fully as it is likely ever to.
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
        /// It is asked for the address's domain.
        Domain,
        /// It is asked for the address at the server that the route leads to, and answers for both.
        AtTheRoute
    };

    Directory* directory = nullptr;
    Lookup lookup = Lookup::Address;
};

}  // namespace hisp::core
