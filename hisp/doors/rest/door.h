#pragma once

#include "hisp/core/service/services.h"
#include "hisp/doors/http/door.h"
#include "hisp/doors/rest/transport.h"

namespace hisp::rest {

/// The Direct REST resource tree, /healthz and /metrics. It answers whatever no other door takes.
class Door final : public http::Door {
public:
    explicit Door(const http::Context& context);

    std::string_view name() const override { return "rest"; }
    bool takes(const net::RequestHead& head) const override;
    Task<net::Response> handle(net::Request& request) override;

private:
    core::Services& services_;
    const std::string& base_;
    Transport transport_;
};

}  // namespace hisp::rest
