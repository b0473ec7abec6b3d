#pragma once

#include <memory>

#include "hisp/core/service/services.h"
#include "hisp/doors/fhircast/hub_access.h"
#include "hisp/doors/fhircast/settings.h"
#include "hisp/doors/http/door.h"

namespace hisp::fhircast {

/// `hub.url`, and the endpoints below it. While it is off, the door only says so.
class Door final : public http::Door {
public:
    Door(const http::Context& context, const Settings& settings);

    std::string_view name() const override { return "fhircast"; }
    bool takes(const net::RequestHead& head) const override;
    Task<net::Response> handle(net::Request& request) override;
    void start() override;
    void stop() override;
    void finish() override;

    /// The result is null while the door is off.
    HubAccess* hub() const { return hub_.get(); }

private:
    core::Services& services_;
    const std::string& base_;
    std::unique_ptr<HubAccess> hub_;
};

}  // namespace hisp::fhircast
