
#include "hisp/admin/listings.h"
#include "hisp/cli/commands.h"
#include "hisp/command_line/data_directory.h"
#include "hisp/command_line/terminal.h"
#include "hisp/core/records/trace.h"
#include "hisp/core/service/trust_queries.h"
#include "hisp/server/node.h"

namespace hisp::cli {
namespace {

void check_path(const Call& call) {
    const auto from = Address::parse(call.text("FROM"));
    const auto to = Address::parse(call.text("TO"));
    auto installation = open_installation(call);
    server::Node node(installation);
    const auto steps = block_on(node.core.services.trust_queries.check_path(from, to));

    const Listing listing{{"result", "step", "detail"}, "", admin::check_steps(steps)};
    listing.print(call);
    if (const auto reason = steps.back().reason) {
        throw Error(*reason, "{} cannot write to {}.", from.str(), to.str());
    }
    if (call.has("--json")) {
        return;
    }
    if (std::ranges::count(steps, core::own_chain_step, &core::CheckStep::name) > 0) {
        say("{} may be refused by {}, because the chain of its certificate is incomplete.",
            from.str(), to.domain().str());
    } else {
        say("{} can write to {}.", from.str(), to.str());
    }
}

}  // namespace

Command check_command() {
    return {
        "check",
        "Show step by step whether FROM can write to TO. Nothing is sent",
        {"hisp check jones@direct.clinic.example smith@direct.hospital.example"},
        {argument("FROM", "An address hosted here"), argument("TO", "Any address"), json_flag()},
        check_path};
}

}  // namespace hisp::cli
