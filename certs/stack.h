#pragma once

#include <openssl/x509.h>

#include "base/openssl.h"
#include "certs/certificate.h"

/// Between our lists of certificates and OpenSSL's.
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

/// `certificates` must outlive the result.
BorrowingStack to_stack(const Certificates& certificates);

/// Leaves out those that cannot be read. A null stack is an empty one.
Certificates from_stack(const RawStack* stack);

/// In which each of `anchors` ends a chain, self-signed or not.
Handle<X509_STORE, X509_STORE_free> store_of(const Certificates& anchors);

}  // namespace hisp::certs
