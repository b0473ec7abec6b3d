#include "base/crypto.h"
#include "base/text.h"
#include "hisp/core/audit/events.h"
#include "hisp/core/audit/records.h"
#include "hisp/doors/http/json.h"
#include "hisp/doors/web/api.h"
#include "hisp/doors/web/message_json.h"
#include "hisp/formats/mhd/items.h"
#include "hisp/formats/parts/patients.h"
#include "hisp/formats/xds/item.h"
#include "hisp/formats/xds/systems.h"

namespace hisp::web {
namespace {

namespace json = boost::json;

constexpr std::size_t most_shown = 200;

json::value patient_json(const xds::Item& patient) {
    return json::object{
        {"name", patient.patient_name},
        {"birth_date", patient.birth_date},
        {"identifiers",
         http::list_of(patient.terms(xds::Attribute::PatientId), [](const xds::Term& identifier) {
             return json::object{{"system", xds::system_of(identifier.scheme)},
                                 {"value", identifier.value}};
         })}};
}

// Returns the patient together with their mail, so that no page can show one patient above the mail
// of another.
json::object read_state(const Exchange& exchange, const json::value& resource) {
    const auto patient = mhd::read_patient(JsonView(resource));
    auto [messages, is_indexing] = exchange.services.patient_search.find(
        exchange.caller, exchange.address(), parts::patients_of(patient), most_shown + 1);
    const bool has_more = messages.size() > most_shown;
    messages.resize(std::min(messages.size(), most_shown));
    return {{"patient", resource.is_null() ? json::value() : patient_json(patient)},
            {"items", summaries_json(exchange, messages)},
            {"has_more", has_more},
            {"indexing", is_indexing}};
}

Task<net::Response> follow(Exchange& exchange) {
    exchange.services.mailboxes.require_access(exchange.caller, exchange.address());
    const auto& current_patient = exchange.sources.current_patient;
    if (!current_patient) {
        throw Error(Reason::NotFound,
                    "This server is no FHIRcast hub. Its operator can set fhircast.enabled.");
    }
    const auto topic = exchange.input.required("topic");
    const auto resource = co_await current_patient(exchange.caller, topic);
    auto state = read_state(exchange, resource);
    // The session's secret is hashed in, because the version comes back in a URL, where it could be
    // matched against guesses of the patient.
    const auto version = to_hex(sha256(exchange.session + print_json(state)).substr(0, 12));
    if (version == exchange.input.text("known")) {
        co_return no_content();
    }
    if (!resource.is_null()) {
        const core::AuditRecord record{
            .target = exchange.address().str(),
            .detail = fmt::format("{} listed for the patient of a FHIRcast topic",
                                  state["items"].as_array().size())};

        co_await exchange.services.transactions.note(exchange.actor, core::events::mailbox_listed,
                                                     record);
    }
    state["version"] = version;
    co_return json_response(state);
}

}  // namespace

Routes following_routes() {
    return {{"GET", "/mailboxes/{address}/following", Access::User, follow, "topic known"}};
}

}  // namespace hisp::web
