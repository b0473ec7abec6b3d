#pragma once

#include "hisp/core/service/services.h"
#include "hisp/doors/fhir/notify_writing.h"
#include "hisp/doors/http/door.h"
#include "hisp/notify/broker.h"

namespace hisp::fhir {

/// Serves the DSUBm broker, and relays a FHIR notification that is posted to a messages URI.
class Door final : public http::Door {
public:
    enum class Service { Off, On };

    Door(const http::Context& context, notify::Broker& notify);

    std::string_view name() const override { return "fhir"; }
    bool takes(const net::RequestHead& head) const override;
    Task<net::Response> handle(net::Request& request) override;

private:
    core::Services& services_;
    notify::Broker& notify_;
    const std::string& server_;
    Service service_;
    NotifyWriter writer_;
};

}  // namespace hisp::fhir
