#include "certs/name_constraints.h"

#include <algorithm>

#include <openssl/x509v3.h>

#include "base/openssl.h"
#include "base/text.h"

namespace hisp::certs {
namespace {

using Subtrees = std::vector<std::string>;

/// Returns the subtrees of one name form, GEN_EMAIL or GEN_DNS, in lower case.
Subtrees subtrees_of(const STACK_OF(GENERAL_SUBTREE) * listed, int form) {
    Subtrees subtrees;
    for (int index = 0; index < sk_GENERAL_SUBTREE_num(listed); ++index) {
        if (const GENERAL_NAME* base = sk_GENERAL_SUBTREE_value(listed, index)->base;
            base->type == form) {
            subtrees.push_back(to_lower(text_of(base->d.ia5)));
        }
    }
    return subtrees;
}

/// A mail subtree is one address, one host, or with a leading dot all hosts below a domain.
bool is_in_mail_subtree(const Address& address, const Subtrees& subtrees) {
    const auto& domain = address.domain().str();
    return std::ranges::any_of(subtrees, [&](const std::string& subtree) {
        return subtree.empty() || subtree == domain || subtree == address.str() ||
               subtree == '@' + domain || (subtree.starts_with('.') && domain.ends_with(subtree));
    });
}

bool is_in_dns_subtree(const Address& address, const Subtrees& subtrees) {
    const auto& domain = address.domain().str();
    return std::ranges::any_of(subtrees, [&](const std::string& subtree) {
        return subtree.empty() || subtree == domain ||
               domain.ends_with(subtree.starts_with('.') ? subtree : '.' + subtree);
    });
}

bool may_vouch_for(const Certificate& authority, const Address& address) {
    const Handle<NAME_CONSTRAINTS, NAME_CONSTRAINTS_free> constraints(
        static_cast<NAME_CONSTRAINTS*>(
            X509_get_ext_d2i(authority.get(), NID_name_constraints, nullptr, nullptr)));
    if (!constraints) {
        return true;
    }
    if (is_in_mail_subtree(address, subtrees_of(constraints->excludedSubtrees, GEN_EMAIL))) {
        return false;
    }
    // If the CA has permitted mail subtrees, its DNS constraints apply to servers only.
    if (const auto mail = subtrees_of(constraints->permittedSubtrees, GEN_EMAIL); !mail.empty()) {
        return is_in_mail_subtree(address, mail);
    }
    // Excluding every DNS name only keeps a CA from issuing for servers, so that is ignored.
    auto excluded = subtrees_of(constraints->excludedSubtrees, GEN_DNS);
    std::erase(excluded, "");
    const auto permitted = subtrees_of(constraints->permittedSubtrees, GEN_DNS);
    return !is_in_dns_subtree(address, excluded) &&
           (permitted.empty() || is_in_dns_subtree(address, permitted));
}

}  // namespace

bool speaks_for(const Certificates& path, const Address& address) {
    return binding_of(path.front(), address) != Binding::None &&
           std::all_of(path.begin() + 1, path.end(), [&](const Certificate& authority) {
               return may_vouch_for(authority, address);
           });
}

}  // namespace hisp::certs
