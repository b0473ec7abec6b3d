#include "certs/stack.h"

namespace hisp::certs {

BorrowingStack to_stack(const Certificates& certificates) {
    BorrowingStack stack(sk_X509_new_null());
    ensure(stack != nullptr, "allocating a list");
    for (const auto& certificate : certificates) {
        ensure(sk_X509_push(stack.get(), certificate.get()) > 0, "growing a list");
    }
    return stack;
}

Certificates from_stack(const RawStack* stack) {
    Certificates certificates;
    for (int index = 0; index < sk_X509_num(stack); ++index) {
        if (auto certificate = Certificate::share(sk_X509_value(stack, index))) {
            certificates.push_back(std::move(*certificate));
        }
    }
    return certificates;
}

Handle<X509_STORE, X509_STORE_free> store_of(const Certificates& anchors) {
    Handle<X509_STORE, X509_STORE_free> store(X509_STORE_new());
    ensure(store && X509_STORE_set_flags(store.get(), X509_V_FLAG_PARTIAL_CHAIN) == 1,
           "allocating a trust store");
    for (const auto& anchor : anchors) {
        ensure(X509_STORE_add_cert(store.get(), anchor.get()) == 1, "adding an anchor");
    }
    return store;
}

}  // namespace hisp::certs
