#pragma once

#include "hisp/admin/console.h"
#include "hisp/core/service/services.h"
#include "hisp/doors/http/door.h"
#include "hisp/doors/web/api.h"
#include "hisp/doors/web/webhook_caller.h"
#include "hisp/notify/callback_client.h"

namespace hisp::web {

/// Serves the web pages, and the JSON API that they and EHRs use.
class Door final : public http::Door {
public:
    Door(const http::Context& context, admin::Console& console, notify::CallbackClient& callbacks,
         Sources sources);

    std::string_view name() const override { return "web"; }
    bool takes(const net::RequestHead& head) const override;
    Task<net::Response> handle(net::Request& request) override;
    bool is_long_poll(const net::RequestHead& head) const override;
    void start() override;

private:
    core::Services& services_;
    const std::string& base_;
    admin::Console& console_;
    Sources sources_;
    WebhookCaller webhook_caller_;
};

}  // namespace hisp::web
