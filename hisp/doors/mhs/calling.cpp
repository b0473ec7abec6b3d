#include "base/text.h"
#include "hisp/core/audit/events.h"
#include "hisp/core/audit/records.h"
#include "hisp/core/auth/caller.h"
#include "hisp/doors/mhs/addressing.h"
#include "hisp/doors/mhs/audit_events.h"
#include "hisp/doors/mhs/send_request.h"
#include "hisp/doors/mhs/soap11.h"
#include "hisp/doors/mhs/wire.h"

namespace hisp::mhs {
namespace {

boost::json::object describe_response(const std::string& party, const Addressing& request,
                                      const net::Response& response) {
    boost::json::object body{{"to", party},
                             {"message_id", request.message_id},
                             {"action", nullptr},
                             {"payload", nullptr}};
    const auto answer = read_answer(party, response);
    // A one-way request has no response (MHS 2.6.1).
    if (trim(response.body).empty()) {
        return body;
    }
    try {
        if (!answer) {
            throw Error(Reason::MalformedSoap, "It is no SOAP 1.1 envelope.");
        }
        require_understood_blocks(answer->envelope);
        const auto addressing = read_addressing(answer->envelope);
        if (!equals_ignoring_case(addressing.relates_to, request.message_id)) {
            throw Error(Reason::InvalidAddressing, "Its RelatesTo is not our MessageID.");
        }
        body["action"] = addressing.action;
        body["payload"] = payload_in(answer->envelope, answer->package);
    } catch (const Error& error) {
        throw Error(Reason::PeerUnavailable,
                    "The response of {} is unusable, though it may have acted on the request. {}",
                    party, error.detail());
    }
    return body;
}

}  // namespace

Task<net::Response> call_service(Node& node, const core::Caller& caller, http::Input& input) {
    input.allow_only(send_request_fields);
    const auto wanted = co_await read_send_request(node, caller, input, Mode::WebService);
    const auto& party = wanted.contract.party;
    const Header direct{.to = party, .interaction = wanted.contract.interaction};
    const std::string no_intermediary;
    const auto hop = co_await node.directory.next_hop(direct, no_intermediary);

    const auto& stated = wanted.wrapper.devices.sender;
    const Addressing addressing{
        .message_id = new_addressing_id(),
        .action = direct.interaction.str(),
        .to = hop.endpoint.str(),
        .from = node.endpoint(),
        .reply_to = node.endpoint(),
        .devices = {
            stated.empty() && !wanted.from.asids.empty() ? wanted.from.asids.front() : stated,
            wanted.to_asid}};
    const auto root = xml::parse(wanted.payload.bytes, {wanted.payload.charset});
    auto entity = write_call(
        addressing, xml::source_of(root, root, wanted.payload.bytes, wanted.payload.charset));
    if (entity.body.size() + size_margin > node.settings.limits.message_size) {
        throw over_the_size(node.settings.limits);
    }
    const core::AuditRecord record{.target = address_of_party(party).str(),
                                   .message_id = addressing.message_id,
                                   .detail = addressing.action,
                                   .transfer = core::Transfer{.kind = transfer_kind,
                                                              .source = wanted.from.id,
                                                              .destination = party,
                                                              .far_host = hop.endpoint.host}};
    const auto actor = caller.actor();
    co_await node.services.transactions.note(actor, events::service_called, record);
    try {
        const auto response =
            co_await post_to(node, hop, direct.interaction, std::move(entity), Repetition::Harmful);
        co_return json_answer(200, describe_response(party, addressing, response));
    } catch (const Error&) {
        node.directory.mark_stale(party);
        throw;
    }
}

}  // namespace hisp::mhs
