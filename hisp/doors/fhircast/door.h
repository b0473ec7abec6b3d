#pragma once

#include <memory>

#include "hisp/core/service/services.h"
#include "hisp/doors/fhircast/hub_access.h"
#include "hisp/doors/fhircast/settings.h"
#include "hisp/doors/http/door.h"

namespace hisp::fhircast {

/// Serves `hub.url` and the endpoints below it. If FHIRcast is off, it only answers that it is.
class Door final : public http::Door {
public:
    Door(const http::Context& context, const Settings& settings);

    std::string_view name() const override { return "fhircast"; }
    bool takes(const net::RequestHead& head) const override;
    Task<net::Response> handle(net::Request& request) override;
    void start() override;
    void stop() override;
    void finish() override;

    /// Returns the hub, or null if FHIRcast is off.
    HubAccess* hub() const { return hub_.get(); }

private:
    core::Services& services_;
    const std::string& base_;
    std::unique_ptr<HubAccess> hub_;
};

}  // namespace hisp::fhircast
