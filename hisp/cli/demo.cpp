#include "hisp/demo/demo.h"

#include "hisp/cli/commands.h"

namespace hisp::cli {

Command demo_command() {
    return {"demo",
            "Watch two HISPs on this machine exchange a referral and its receipt",
            {"hisp demo", "hisp demo --exit --dir keep-it-here"},
            {flag("--exit", "Stop after the exchange")},
            demo::run};
}

}  // namespace hisp::cli
