#pragma once

#include <vector>

#include "certs/anchors.h"
#include "certs/binding.h"
#include "certs/identity.h"

/// The one trust decision: whose certificate is believed, and which of ours is used.
namespace hisp::certs {

/// Whether to accept (soft-fail) or refuse (hard-fail) a certificate that names CRLs or OCSP
/// responders when none of them answers.
enum class Revocation { Soft, Hard };

struct Policy {
    /// Whether both parties' certificates must chain to the same anchor.
    bool common_anchor = false;
    /// The algorithms accepted in incoming mail. Outgoing mail always uses Strength::Current.
    Strength receiving = Strength::Current;
    Revocation revocation = Revocation::Soft;
};

/// Our side of an exchange.
struct LocalParty {
    Address address;
    Identities identities;
    /// The anchors of the address's domain, for the direction of the exchange.
    AnchorSet anchors;
};

/// Returns the sender's identities that can sign now, most preferred first. Throws if none can.
Identities usable_signers(const LocalParty& sender, Time now);

struct Candidate {
    Certificate certificate;
    Verdict verdict;
};

/// Validates the binding, dates, use, strength and chain of another party's certificate.
Verdict judge(const Certificate& certificate, const Address& address, Use use,
              const AnchorSet& anchors, const Certificates& intermediates, Time now,
              Strength strength);

/// Validates each of `found` as a certificate to encrypt to, and returns them most preferred first.
/// Certificates that only serve as issuers are left out.
std::vector<Candidate> judge_recipients(const LocalParty& sender, const Address& recipient,
                                        const Certificates& found, Time now);

struct Selection {
    Identity signer;
    Certificate recipient;
    Certificate anchor;
};

/// Returns the refusal that came closer to success, because it tells more about what to do.
const Error& closer_refusal(const Error& first, const Error& second);

/// Chooses our signing identity and the recipient's certificate among the judged `candidates`. If
/// none is usable, throws the refusal that came closest to success.
Selection select_for_sending(const LocalParty& sender, const Address& recipient,
                             const std::vector<Candidate>& candidates, const Policy& policy,
                             Time now);

std::vector<Candidate> judge_signers(const LocalParty& receiver, const Address& sender,
                                     const Certificates& signers, const Certificates& intermediates,
                                     const Policy& policy, Time now);

/// Returns the chain of the first trusted signer among the judged `signers`. If there is none,
/// throws the refusal that came closest to success.
Certificates require_trusted_signer(const LocalParty& receiver,
                                    const std::vector<Candidate>& signers, const Policy& policy,
                                    Time now);

}  // namespace hisp::certs
