#pragma once

#include <memory>

#include "hisp/config/installation.h"
#include "hisp/doors/dsub/door.h"
#include "hisp/doors/fhir/door.h"
#include "hisp/doors/fhircast/door.h"
#include "hisp/doors/mhs/door.h"
#include "hisp/doors/rest/door.h"
#include "hisp/doors/web/door.h"
#include "hisp/server/node.h"

namespace hisp::cli {

/// The doors that share the HTTPS port, with the work that they do by the clock.
class HttpDoors {
public:
    /// Once the node has its base URL.
    HttpDoors(Installation& installation, Node& node);
    HttpDoors(const HttpDoors&) = delete;
    HttpDoors& operator=(const HttpDoors&) = delete;
    /// Waits for the periodic tasks.
    ~HttpDoors();

    Task<net::Response> handle(net::Request& request);

    void start_tasks();

    /// Ends the WebSockets, which would otherwise keep the port busy.
    void stop();

private:
    core::Core& core_;
    /// Null while that door is off.
    std::unique_ptr<fhircast::HubAccess> hub_;
    web::OtherDoors other_doors_;
    rest::Door rest_;
    dsub::Door dsub_;
    fhir::Door fhir_;
    fhircast::Door fhircast_;
    mhs::Door mhs_;
    web::Door web_;
};

}  // namespace hisp::cli
