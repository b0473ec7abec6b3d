#include "base/crypto.h"
#include "base/text.h"
#include "hisp/core/mailstore/patient_index.h"
#include "hisp/core/service/mailbox_entries.h"
#include "hisp/doors/http/json.h"
#include "hisp/doors/web/api.h"
#include "hisp/doors/web/message_json.h"
#include "hisp/doors/web/patients.h"
#include "hisp/formats/mhd/items.h"
#include "hisp/formats/xds/systems.h"

namespace hisp::web {
namespace {

namespace json = boost::json;

constexpr std::size_t most_shown = 200;
/// Fewer than this wait only for a moment.
constexpr std::size_t backlog = 50;

json::value patient_json(const notify::Item& patient) {
    return json::object{
        {"name", patient.patient_name},
        {"birth_date", patient.birth_date},
        {"identifiers", http::list_of(patient.terms(notify::Attribute::PatientId),
                                      [](const notify::Term& identifier) {
                                          return json::object{
                                              {"system", notify::system_of(identifier.scheme)},
                                              {"value", identifier.value}};
                                      })}};
}

// One answer has both, so that no page can show one patient over the mail of another.
json::object read_state(const Exchange& exchange, store::Reader& reader,
                        const json::value& resource) {
    const auto mailbox = exchange.address();

    const auto patient = mhd::read_patient(JsonView(resource));
    auto messages = core::messages_about(reader, mailbox, patients_of(patient), most_shown + 1);
    const bool has_more = messages.size() > most_shown;
    messages.resize(std::min(messages.size(), most_shown));
    return {{"patient", resource.is_null() ? json::value() : patient_json(patient)},
            {"items", http::list_of(messages,
                                    [&](const core::Message& message) {
                                        return summary_json(exchange.base, mailbox, message,
                                                            copies_for(reader, mailbox, message));
                                    })},
            {"has_more", has_more},
            {"indexing", core::has_unmarked_messages(reader) ||
                             core::unindexed(reader, backlog).size() == backlog}};
}

Task<net::Response> follow(Exchange& exchange) {
    exchange.core.store.read([&](store::Reader& reader) {
        core::require_mailbox(reader, exchange.caller, exchange.address());
    });
    const auto& current_patient = exchange.other_doors.current_patient;
    if (!current_patient) {
        throw Error(Reason::NotFound,
                    "This server is no FHIRcast hub. Its operator can set fhircast.enabled.");
    }
    const auto topic = exchange.input.required("topic");
    const auto resource = co_await current_patient(exchange.caller, topic);
    auto state = exchange.core.store.read(
        [&](store::Reader& reader) { return read_state(exchange, reader, resource); });
    // With the session's secret, since it comes back in a URL and could be matched against guesses.
    const auto version = to_hex(sha256(exchange.session + print_json(state)).substr(0, 12));
    if (version == exchange.input.text("known")) {
        co_return no_content();
    }
    if (!resource.is_null()) {
        const core::AuditRecord record{
            .target = exchange.address().str(),
            .detail = fmt::format("{} listed for the patient of a FHIRcast topic",
                                  state["items"].as_array().size())};
        co_await exchange.change(
            [&](const core::Change& change) { change.note(core::Event::MailboxListed, record); });
    }
    state["version"] = version;
    co_return json_response(state);
}

}  // namespace

Routes following_routes() {
    return {{"GET", "/mailboxes/{address}/following", Access::User, follow, "topic known"}};
}

}  // namespace hisp::web
