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

}  // namespace hisp::certs
