#include "hisp/doors/mhs/providing.h"

#include <algorithm>

#include "base/log.h"
#include "base/text.h"
#include "base/unicode.h"
#include "hisp/core/audit/change.h"
#include "hisp/core/audit/events.h"
#include "hisp/core/audit/records.h"
#include "hisp/doors/http/refusing.h"
#include "hisp/doors/mhs/audit_events.h"
#include "hisp/doors/mhs/soap11.h"
#include "hisp/doors/mhs/vocabulary.h"
#include "mime/encoded_words.h"

namespace hisp::mhs {
namespace {

Contract provided_contract(const LocalDirectory& local_directory, const Addressing& request) {
    bool is_provided = false;
    std::vector<const Contract*> fitting;
    for (const auto& contract : local_directory.contracts) {
        if (contract.provider && equals_ignoring_case(contract.interaction.str(), request.action)) {
            is_provided = true;
            if (local_directory.may_use(contract.party, request.devices.receiver)) {
                fitting.push_back(&contract);
            }
        }
    }
    if (fitting.size() == 1) {
        return *fitting.front();
    }
    throw is_provided ? Error(Reason::UnknownParty,
                              "The receiver's ASID {} does not name one provider of {} here.",
                              excerpt(request.devices.receiver), request.action)
                      : Error(Reason::UnknownContract, "{} is not provided here.", request.action);
}

// Returns the one of `holders` that may use `asid`. Web service mode has no intermediary, so no
// party speaks for another (MHS 2.6.1).
std::string calling_party(const LocalDirectory& local_directory, const std::vector<Party>& holders,
                          const std::string& asid) {
    const auto caller = std::ranges::find_if(
        holders, [&](const Party& party) { return local_directory.may_use(party.id, asid); });
    if (caller == holders.end()) {
        throw Error(Reason::NotSender,
                    "Your certificate is bound to {}, which does not have the ASID {}.",
                    holders.at(0).id, excerpt(asid));
    }
    return caller->id;
}

// Throws unless the SOAP Header and the HL7 message agree on the action and ASIDs (MHS 2.6.4.1).
void require_agreement(const Addressing& request, const Wrapper& wrapper,
                       const Contract& contract) {
    wrapper.require_action(contract.interaction.action);
    const auto& stated = wrapper.devices;
    if ((!stated.sender.empty() && stated.sender != request.devices.sender) ||
        (!stated.receiver.empty() && stated.receiver != request.devices.receiver)) {
        throw Error(Reason::InvalidAddressing,
                    "The Header has to repeat the ASIDs of the HL7 message.");
    }
}

HttpEntity answer_from(const net::Response& response, const Contract& contract,
                       const Addressing& request, const std::string& own_url) {
    const auto charset = http::charset_in(response.headers);
    const auto root = xml::parse(response.body, {charset});
    auto payload = xml::source_of(root, root, response.body, charset);
    auto wrapper = read_wrapper(root);
    if (wrapper.action.empty() && root.children.size() == 1) {
        wrapper = read_wrapper(root.children.front());
    }
    if (!contract.response_element.empty() && !root.is(hl7, contract.response_element)) {
        payload = fmt::format(R"(<hl7:{0} xmlns:hl7="{1}">{2}</hl7:{0}>)",
                              contract.response_element, hl7.uri, payload);
    }
    const Interaction interaction{
        contract.interaction.service,
        is_party_id(wrapper.action) ? wrapper.action : contract.interaction.action + "Response"};
    auto addressing = request.answered_by(interaction.str(), own_url);
    if (!wrapper.devices.sender.empty() && !wrapper.devices.receiver.empty()) {
        addressing.devices = wrapper.devices;
    }
    return write_call(addressing, payload);
}

}  // namespace

Task<net::Response> provide(Node& node, const xml::Element& envelope, const Package& package,
                            const std::vector<Party>& holders, const std::string& client) {
    check_request_blocks(envelope);
    const auto request = read_addressing(envelope);
    const auto local_directory = node.directory.local_directory();
    const auto caller = calling_party(*local_directory, holders, request.devices.sender);
    const auto contract = provided_contract(*local_directory, request);
    auto payload = payload_in(envelope, package);
    require_agreement(request, read_wrapper(body_of(envelope).children.front()), contract);

    const core::AuditRecord record{.target = address_of_party(contract.party).str(),
                                   .message_id = request.message_id,
                                   .detail = contract.interaction.str(),
                                   .transfer = core::Transfer{.kind = transfer_kind,
                                                              .side = core::Side::Destination,
                                                              .source = caller,
                                                              .destination = contract.party}};
    const core::Actor actor{address_of_party(caller).str(), client};
    co_await node.services.transactions.note(actor, events::service_called, record);
    const net::OutboundRequest handed{
        .method = "POST",
        .url = contract.provider.value(),
        .tls = node.tls(),
        .chosen_by = net::ChosenBy::Operator,
        .headers = {{"Content-Type", "application/xml; charset=utf-8"},
                    {"MHS-From-Party", caller},
                    {"MHS-To-Party", contract.party},
                    {"MHS-Service", contract.interaction.service},
                    {"MHS-Action", contract.interaction.action},
                    {"MHS-Message-Id", request.message_id},
                    {"MHS-From-ASID", mime::encode_words(request.devices.sender)},
                    {"MHS-To-ASID", mime::encode_words(request.devices.receiver)}},
        .body = std::move(payload),
        .response_limit = node.settings.limits.message_size,
        .timeout = node.settings.timeout,
        .is_repeatable = false};
    net::Response response;
    try {
        response = co_await node.http.send(handed);
        if (response.status >= 200 && response.status < 300) {
            co_return trim(response.body).empty()
                ? net::Response{202}
                : soap_response(200,
                                answer_from(response, contract, request, node.endpoint()).body);
        }
    } catch (const Error& error) {
        log::warning("The provider of {} has failed. {}", request.action, error.detail());
        throw Error(Reason::GaveUp,
                    "The provider of {} gave no usable answer. The call may have been carried out.",
                    request.action)
            .because(error);
    }
    const bool is_the_callers_fault = response.status >= 400 && !response.asks_to_retry();
    throw Error(is_the_callers_fault ? Reason::PeerRefused : Reason::PeerUnavailable,
                "The provider of {} answered HTTP {}.", request.action, response.status);
}

}  // namespace hisp::mhs
