#pragma once

#include <openssl/x509.h>

#include "base/openssl.h"
#include "certs/certificate.h"

/// Conversions between our lists of certificates and OpenSSL's stacks and stores.
namespace hisp::certs {

using RawStack = STACK_OF(X509);

inline void free_stack_only(RawStack* stack) {
    sk_X509_free(stack);
}
inline void free_stack_and_items(RawStack* stack) {
    sk_X509_pop_free(stack, X509_free);
}

using BorrowingStack = Handle<RawStack, free_stack_only>;
using OwningStack = Handle<RawStack, free_stack_and_items>;

/// Returns a stack that borrows `certificates`, which must outlive it.
BorrowingStack to_stack(const Certificates& certificates);

/// Returns the certificates of `stack` that can be read. A null stack counts as empty.
Certificates from_stack(const RawStack* stack);

/// Returns a trust store in which each of `anchors` ends a chain, whether self-signed or not.
Handle<X509_STORE, X509_STORE_free> store_of(const Certificates& anchors);

}  // namespace hisp::certs
