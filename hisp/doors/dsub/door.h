#pragma once

#include "hisp/core/service/services.h"
#include "hisp/doors/dsub/hook_caller.h"
#include "hisp/doors/dsub/notify_writing.h"
#include "hisp/doors/http/door.h"
#include "hisp/notify/broker.h"
#include "hisp/notify/callback_client.h"

namespace hisp::dsub {

/// Serves the DSUB broker, relays a Notify that is posted to a messages URI, and calls DSUB hooks.
class Door final : public http::Door {
public:
    enum class Broker { Off, On };

    Door(const http::Context& context, notify::Broker& notify, notify::CallbackClient& callbacks,
         Broker broker, MinimalForm minimal_form);

    std::string_view name() const override { return "dsub"; }
    bool takes(const net::RequestHead& head) const override;
    Task<net::Response> handle(net::Request& request) override;

private:
    core::Services& services_;
    const std::string& base_;
    notify::Broker& notify_;
    Broker broker_;
    NotifyWriter writer_;
    HookCaller hook_caller_;
};

}  // namespace hisp::dsub
