#pragma once

#include <vector>

#include "certs/anchors.h"
#include "certs/binding.h"
#include "certs/identity.h"

/// The one trust decision: whose certificate is believed, and which of ours is used.
namespace hisp::certs {

/// What follows when a certificate names a CRL or an OCSP responder, and none of them answers.
enum class Revocation { Soft, Hard };

struct Policy {
    /// Both parties' certificates must chain to the very same anchor.
    bool common_anchor = false;
    /// For what we receive. What we send is always Strength::Current.
    Strength receiving = Strength::Current;
    Revocation revocation = Revocation::Soft;
};

/// Our side of an exchange.
struct LocalParty {
    Address address;
    Identities identities;
    /// Those of the address's domain, for the direction of the exchange.
    AnchorSet anchors;
};

/// Those that can sign now, the most preferred first. Throws if there is none.
Identities usable_signers(const LocalParty& sender, Time now);

struct Candidate {
    Certificate certificate;
    Verdict verdict;
};

/// Binding, dates, use, strength and chain of another party's certificate.
Verdict judge(const Certificate& certificate, const Address& address, Use use,
              const AnchorSet& anchors, const Certificates& intermediates, Time now,
              Strength strength);

/// Each of `found` as a certificate to encrypt to, the most preferred first. Those that only
/// serve as issuers are left out.
std::vector<Candidate> judge_recipients(const LocalParty& sender, const Address& recipient,
                                        const Certificates& found, Time now);

struct Selection {
    Identity signer;
    Certificate recipient;
    Certificate anchor;
};

/// Of two refusals, the one that came closer to success, and so tells more about what to do.
const Error& closer_refusal(const Error& first, const Error& second);

/// Among judged `candidates`. Throws the closest refusal.
Selection select_for_sending(const LocalParty& sender, const Address& recipient,
                             const std::vector<Candidate>& candidates, const Policy& policy,
                             Time now);

std::vector<Candidate> judge_signers(const LocalParty& receiver, const Address& sender,
                                     const Certificates& signers, const Certificates& intermediates,
                                     const Policy& policy, Time now);

/// The chain of the first of the judged `signers` that is trusted. Throws the closest refusal.
Certificates require_trusted_signer(const LocalParty& receiver,
                                    const std::vector<Candidate>& signers, const Policy& policy,
                                    Time now);

}  // namespace hisp::certs
