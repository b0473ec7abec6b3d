#include "base/files.h"
#include "base/text.h"
#include "hisp/cli/commands.h"
#include "hisp/client/broker_client.h"
#include "hisp/command_line/terminal.h"
#include "hisp/core/audit/records.h"
#include "hisp/doors/dsub/notify_reading.h"
#include "hisp/doors/dsub/notify_writing.h"
#include "hisp/doors/dsub/query.h"
#include "hisp/doors/dsub/subscribing.h"
#include "hisp/formats/xds/item.h"
#include "hisp/notify/model.h"
#include "hisp/notify/transfer_kinds.h"

namespace hisp::cli {
namespace {

constexpr std::string_view attributes =
    "class, type, practice_setting, facility_type, event, confidentiality, format, author, "
    "reference_id, source_id or intended_recipient";

notify::Filter filter_of(const Call& call, xds::Kind kind) {
    if (trim(call.text("--patient")).empty() != call.has("--all-patients")) {
        throw WrongCall("Give either --patient ID or --all-patients.");
    }
    notify::Filter filter{kind, call.text("--patient")};
    for (const auto& condition : call.all("--where")) {
        const auto [name, values] = cut(condition, '=');
        const auto attribute = xds::attribute_names.find(trim(name));
        if (!attribute) {
            throw WrongCall(
                fmt::format("--where takes NAME=VALUES, in which NAME is {}.", attributes));
        }
        filter.all_of.push_back(dsub::read_criterion(kind, *attribute, values));
    }
    return filter;
}

std::string termination_of(const Call& call) {
    auto text = call.text("--until");
    if (const auto length = parse_duration(text)) {
        return fmt::format("PT{}S", std::chrono::ceil<std::chrono::seconds>(*length).count());
    }
    if (const auto time = parse_rfc3339(text)) {
        return format_rfc3339(*time);
    }
    if (!text.empty() && !after_iso_duration(Time(), text)) {
        throw WrongCall("--until takes a time such as 2031-05-31, or a length such as 30d or P1Y.");
    }
    return text;
}

void subscribe(const Call& call) {
    const auto topic = call.has("--topic") ? call.text("--topic") : "full";
    const bool of_sets = topic == "submission-set";
    const auto detail = of_sets ? notify::Detail::Full : notify::detail_names.find(topic);
    if (!detail) {
        throw WrongCall("--topic takes full, minimal or submission-set.");
    }
    const auto filter = filter_of(call, of_sets ? xds::Kind::SubmissionSet : xds::Kind::Document);
    const auto written = dsub::write_filter(filter, *detail);
    const auto given = call.text("--consumer");
    const auto consumer =
        contains(given, ":") ? given : "mailto:" + percent_encode(Address::parse(given).str(), "@");
    const auto response =
        client::call_broker(call,
                            {{.action = std::string(dsub::actions::subscribe)},
                             {},
                             dsub::write_subscribe(consumer, written, termination_of(call))},
                            {.kind = notify::transfers::subscribe,
                             .source = std::string(soap::anonymous),
                             .patient = filter.patient,
                             .query = {xml::print(written, xml::Layout::OneLine)}});
    const auto reference =
        dsub::read_reference(response.child(dsub::wsnt, "SubscriptionReference"));
    if (reference.address.empty()) {
        throw Error(Reason::PeerRefused,
                    "The answer names no subscription. Check that the URL is a DSUB broker.");
    }
    const auto ends = response.child(dsub::wsnt, "TerminationTime").token();
    if (call.has("--json")) {
        print_json(boost::json::object{
            {"url", reference.address},
            {"id", reference.id},
            {"ends", ends.empty() ? boost::json::value() : boost::json::value(ends)}});
        return;
    }
    say("{}", reference.address);
    remark("Subscribed{}. To end it, give that URL{} to `hisp dsub unsubscribe`.",
           ends.empty() ? "" : " until " + ends,
           contains(reference.address, reference.id) ? "" : " and --id " + reference.id);
}

void unsubscribe(const Call& call) {
    const auto response = client::call_broker(
        call, dsub::write_unsubscribe({.id = call.text("--id")}),
        {.kind = notify::transfers::unsubscribe, .source = std::string(soap::anonymous)});
    if (!response.is(dsub::wsnt, "UnsubscribeResponse")) {
        throw Error(Reason::PeerRefused,
                    "The answer does not say that it has ended. Check the URL.");
    }
    say("The subscription has ended.");
}

void publish(const Call& call) {
    auto notify = dsub::write_publication(dsub::parse_document(read_file(call.text("FILE"))),
                                          call.text("--producer"));
    const auto items = dsub::read_publication(notify);
    const auto producer =
        soap::address_in(notify.children.at(0).child(dsub::wsnt, "ProducerReference"));
    core::Transfer transfer{.kind = notify::transfers::publish, .source = producer};
    notify::name_in(transfer, items);
    client::call_broker(
        call,
        {{.action = std::string(dsub::actions::notify), .from = producer}, {}, std::move(notify)},
        transfer);
    say("Published {} document(s) and {} submission set(s).",
        std::ranges::count(items, xds::Kind::Document, &xds::Item::kind),
        std::ranges::count(items, xds::Kind::SubmissionSet, &xds::Item::kind));
}

}  // namespace

Command dsub_commands() {
    const std::string broker = " https://hie.example/dsub/";
    const std::string login = " --user clinic --password-stdin";
    const auto subscribing =
        "hisp dsub subscribe" + broker +
        "subscribe --consumer jones@direct.clinic.example --patient '4711^^^&1.2.3&ISO'" + login;
    const auto publishing = "hisp dsub publish" + broker + "publish registration.xml" + login;
    return {
        .name = "dsub",
        .summary = "Subscribe at a document broker, and publish to one",
        .examples = {subscribing, publishing},
        .subcommands = {
            {"subscribe",
             "Ask a broker for notifications; prints the subscription's URL",
             {subscribing,
              subscribing + R"x( --where "type=('18842-5^^LOINC','34133-9^^LOINC')" --until 90d)x"},
             client::with_broker_options(
                 {argument("URL", "The broker's"),
                  option("--consumer", "TO",
                         "An https URL, or a Direct address if the broker is a hisp",
                         Presence::Required),
                  option("--patient", "ID", "As id^^^&OID&ISO"),
                  flag("--all-patients", "In place of --patient; it needs a --where"),
                  option("--topic", "TOPIC", "full (the default), minimal or submission-set"),
                  option("--where", "NAME=VALUES",
                         fmt::format("One value or ('a','b') of {}. Each --where has to match",
                                     attributes),
                         Presence::Repeated),
                  option("--until", "TIME", "A time, or a length such as 30d (default: no end)"),
                  json_flag()}),
             subscribe},
            {"unsubscribe",
             "End a subscription at its broker",
             {"hisp dsub unsubscribe" + broker + "subscriptions/ID" + login},
             client::with_broker_options(
                 {argument("URL", "From `hisp dsub subscribe`"),
                  option("--id", "ID", "Its SubscriptionId, if the broker needs that")}),
             unsubscribe},
            {"publish",
             "Tell a broker of registered documents",
             {publishing},
             client::with_broker_options(
                 {argument("URL", "The broker's"),
                  argument("FILE", "XDS metadata, bare or in its SOAP envelope"),
                  option("--producer", "URI", "Their source (default: the sourceId in the file)")}),
             publish},
        }};
}

}  // namespace hisp::cli
