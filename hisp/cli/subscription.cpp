#include "base/text.h"
#include "hisp/cli/commands.h"
#include "hisp/cli/installation.h"
#include "hisp/cli/terminal.h"
#include "hisp/dsub/topics.h"
#include "hisp/notify/subscriptions.h"

namespace hisp::cli {
namespace {

boost::json::array conditions_of(const notify::Filter& filter) {
    boost::json::array conditions;
    for (const auto& [attribute, terms] : filter.all_of) {
        std::vector<std::string> values;
        values.reserve(terms.size());
        for (const auto& term : terms) {
            values.push_back(term.scheme.empty() ? term.value : term.value + "^^" + term.scheme);
        }
        conditions.emplace_back(
            fmt::format("{}={}", notify::attribute_names.of(attribute), join(values, " or ")));
    }
    return conditions;
}

void list(const Call& call) {
    const auto owner = call.parsed_if_given<Address>("ADDRESS");
    Listing listing{{"id", "owner", "state", "topic", "patient", "consumer", "ends"},
                    "There are no subscriptions."};
    Installation(call).store->read([&](store::Reader& reader) {
        for (const auto& subscription : notify::list_subscriptions(reader, owner)) {
            const auto& filter = subscription.filter;
            if (call.has("--patient") && filter.patient != call.text("--patient")) {
                continue;
            }
            listing.add(
                {{"id", subscription.id},
                 {"owner", subscription.owner.str()},
                 {"state", notify::entitled_owner(reader, subscription) ? "active" : "suspended"},
                 {"topic", dsub::topic_of(filter.kind, subscription.detail).name},
                 {"patient", filter.patient.empty() ? "all" : filter.patient},
                 {"where", conditions_of(filter)},
                 {"consumer", subscription.consumer},
                 {"created", format_rfc3339(subscription.created)},
                 {"ends", subscription.ends ? boost::json::value(format_rfc3339(*subscription.ends))
                                            : boost::json::value()}});
        }
    });
    listing.print(call);
}

void cancel(const Call& call) {
    const auto given = call.text("ID");
    const auto id = given.substr(given.rfind('/') + 1);
    Installation(call).change([&](const core::Change& change) {
        const auto subscription = notify::find_subscription(change.writer, id);
        if (!subscription) {
            throw Error(Reason::NotFound,
                        "There is no subscription {}. See `hisp subscription list`.", excerpt(id));
        }
        notify::end_subscription(change, *subscription, "cancelled");
    });
    say("Ended {}.", id);
}

}  // namespace

Command subscription_commands() {
    return {.name = "subscription",
            .summary = "The subscriptions that this broker holds",
            .examples = {"hisp subscription list"},
            .subcommands = {
                {"list",
                 "List them, oldest first",
                 {"hisp subscription list jones@direct.clinic.example --json"},
                 {argument("ADDRESS", "Only this subscriber's", Presence::Optional),
                  option("--patient", "ID", "Only those for this patient"), json_flag()},
                 list},
                {"cancel",
                 "End one, such as one whose id its subscriber has lost",
                 {"hisp subscription cancel 7c1e0f52-9d3b-4a68-b1c4-05e2a7d93f10"},
                 {argument("ID", "From `hisp subscription list`, or its URL")},
                 cancel},
            }};
}

}  // namespace hisp::cli
