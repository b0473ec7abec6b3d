#pragma once

#include "base/bytes.h"
#include "hisp/doors/http/door.h"
#include "hisp/doors/mhs/sender.h"

namespace hisp::mhs {

/// Serves /mhs for other MHS nodes, and below it the JSON calls for our own users.
class Door final : public http::Door {
public:
    /// `tls_roots` replace the system's CAs for verifying other nodes and SDS.
    Door(const http::Context& context, std::vector<Bytes> tls_roots, Settings settings);

    std::string_view name() const override { return "mhs"; }
    bool takes(const net::RequestHead& head) const override;
    Task<net::Response> handle(net::Request& request) override;
    void start() override;

    Node& node() { return node_; }

private:
    Node node_;
    Sender sender_{node_};
};

}  // namespace hisp::mhs
