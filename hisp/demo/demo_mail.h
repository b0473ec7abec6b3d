#pragma once

#include <string>

#include "net/http_client.h"

namespace hisp::demo {

/// A user of one of the demo's servers.
struct DemoUser {
    std::string address;
    std::string password;
    net::Url server;
    net::TlsClient tls;
};

/// Makes the two users write to each other through the JSON API, so that there is mail to look at.
void exchange_demo_mail(const DemoUser& clinic, const DemoUser& hospital);

}  // namespace hisp::demo
