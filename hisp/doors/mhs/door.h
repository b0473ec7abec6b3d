#pragma once

#include "hisp/doors/mhs/node.h"
#include "net/http_server.h"

namespace hisp::mhs {

/// /mhs for other nodes, and below it the JSON calls for our own users.
class Door {
public:
    explicit Door(Node& node) : node_(node) {}

    static bool takes(const net::RequestHead& head);
    Task<net::Response> handle(net::Request& request);

private:
    Node& node_;
};

}  // namespace hisp::mhs
