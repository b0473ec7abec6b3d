#include "hisp/notify/publishing.h"

#include <algorithm>
#include <set>

#include "base/crypto.h"
#include "base/ids.h"
#include "base/text.h"
#include "hisp/core/audit/change.h"
#include "hisp/core/audit/events.h"
#include "hisp/core/audit/records.h"
#include "hisp/core/auth/caller.h"
#include "hisp/core/records/settings.h"
#include "hisp/core/records/table.h"
#include "hisp/core/registry/layout.h"
#include "hisp/core/registry/records.h"
#include "hisp/formats/xds/item.h"
#include "hisp/notify/archive.h"
#include "hisp/notify/audit_events.h"
#include "hisp/notify/broker.h"
#include "hisp/notify/channels.h"
#include "hisp/notify/layout.h"
#include "hisp/notify/matching.h"
#include "hisp/notify/subscriptions.h"
#include "store/store.h"

namespace hisp::notify {
namespace {

using std::chrono::weeks;

constexpr std::size_t publications_at_once = 256;

std::string week_of(Time time) {
    return core::sortable(std::chrono::floor<weeks>(time));
}

/// Remembers a publication for the rest of its week and the next, and returns whether
/// it is a repeat.
bool is_repeat(const core::Change& change, const Publication& publication) {
    if (publication.fingerprint.empty()) {
        return false;
    }
    const auto digest = to_hex(sha256(core::key_of(change.actor.name, publication.fingerprint)));
    const auto key = core::key_of(week_of(change.now), digest);
    const bool known = layout::publications.has(change.writer, key) ||
                       layout::publications.has(
                           change.writer, core::key_of(week_of(change.now - weeks(1)), digest));
    layout::publications.add(change.writer, key);
    return known;
}

std::vector<std::string> stale_publications(store::Reader& reader, Time now) {
    auto range = layout::publications.range();
    range.until = range.from + week_of(now - weeks(1));
    return layout::publications.keys(reader, range, store::Order::Ascending, publications_at_once);
}

xds::Item only_the_ids(const xds::Item& item) {
    return {.kind = item.kind,
            .id = item.id,
            .unique_id = item.unique_id,
            .repository = item.repository,
            .community = item.community,
            .serial = item.serial};
}

void assign_serials(std::vector<xds::Item>& items) {
    std::vector<std::string> documents;
    for (auto& item : items) {
        item.serial = item.serial.empty() ? random_uuid() : item.serial;
        if (item.kind == xds::Kind::Document) {
            documents.push_back(item.serial);
        }
    }
    for (auto& item : items) {
        if (item.kind == xds::Kind::SubmissionSet && item.as_resource.empty()) {
            item.members = documents;
        }
    }
}

/// Adds references to archived patients, so that a filter on a patient's record also matches items
/// that give only the patient's identifier.
void link_to_patients(store::Reader& reader, const Domain& domain, std::vector<xds::Item>& items) {
    for (auto& item : items) {
        // An item that names a patient's record is not about others who share an identifier.
        if (item.kind == xds::Kind::Patient || !item.patient_resource.empty()) {
            continue;
        }
        std::set<std::string> serials;
        for (const auto& identifier : item.terms(xds::Attribute::PatientId)) {
            // Without its assigning authority, an identifier may be anybody's.
            for (const auto& known : identifier.scheme.empty()
                                         ? std::vector<KeptItem>()
                                         : patients_with(reader, domain, identifier)) {
                serials.insert(known.item.serial);
            }
        }
        for (const auto& serial : serials) {
            item.properties.push_back({xds::Attribute::PatientReference, {serial}});
        }
    }
}

struct Match {
    std::string subscription;
    /// The matching items, reduced to the detail that the subscription asks for.
    std::vector<xds::Item> items;
};

std::vector<Match> find_matches(store::Reader& reader, const Domain& domain,
                                const std::vector<xds::Item>& items, Time now) {
    std::vector<Match> found;
    for (const auto& subscription : candidates_for(reader, domain, items)) {
        // A channel numbers even the events that it may not be sent, so that its
        // owner can see the gap.
        if (subscription.ends.value_or(Time::max()) <= now ||
            (!subscription.channel && !entitled_owner(reader, subscription))) {
            continue;
        }
        for (const auto& item : items) {
            if (!matches(subscription.filter, item)) {
                continue;
            }
            // ITI-53 takes documents together, and each submission set by itself.
            if (found.empty() || found.back().subscription != subscription.id ||
                (item.kind != xds::Kind::Document && !subscription.channel)) {
                found.push_back({subscription.id});
            }
            found.back().items.push_back(subscription.detail == Detail::Full ? item
                                                                             : only_the_ids(item));
        }
    }
    return found;
}

/// Writes the notifications, events and archived items of one publication.
class Distribution {
public:
    Distribution(const core::Change& change, const Domain& domain,
                 const core::ChannelPolicy& policy)
        : change_(change), domain_(domain), is_kept_(policy.enabled) {
        const auto retention =
            core::layout::domains.get(change.writer, domain.str()).value().retention;
        kept_until_ = change.now + std::min(policy.keep, retention.value_or(policy.keep));
    }

    void carry_out(const Publication& publication, const std::vector<Match>& found) {
        for (const auto& match : found) {
            tell(match);
        }
        if (is_kept_) {
            keep(publication);
        }
    }

    std::set<std::string> destinations;
    std::size_t count = 0;

private:
    void tell(const Match& match) {
        auto subscription = find_subscription(change_.writer, match.subscription);
        // Nothing may follow the notice that a subscription has ended.
        if (!subscription || subscription->is_off()) {
            return;
        }
        is_kept_ = is_kept_ || subscription->channel;
        const auto destination =
            subscription->channel
                ? raise_events(change_, std::move(*subscription), match.items, kept_until_)
                : queue_notification(
                      change_, {.subscription = std::move(*subscription), .items = match.items});
        if (destination) {
            destinations.insert(*destination);
            ++count;
        }
    }

    void keep(const Publication& publication) {
        std::set<std::string> named_patients;
        for (const auto& item : publication.items) {
            const bool lasts = item.kind == xds::Kind::Patient && publication.maintains_patient;
            keep_item(change_.writer, {domain_, item, change_.now,
                                       lasts ? std::nullopt : std::optional(kept_until_)});
            if (const auto named = item.terms(xds::Attribute::PatientReference);
                !named.empty() && !item.patient_resource.empty()) {
                named_patients.insert(named.front().value);
            }
        }
        // A patient is kept as long as the items that refer to them.
        for (const auto& serial : named_patients) {
            if (auto patient = find_item(change_.writer, domain_, xds::Kind::Patient, serial);
                patient && patient->until.value_or(Time::max()) < kept_until_) {
                patient->until = kept_until_;
                keep_item(change_.writer, *patient);
            }
        }
    }

    const core::Change& change_;
    const Domain& domain_;
    bool is_kept_;
    Time kept_until_;
};

}  // namespace

Task<Novelty> Broker::publish(const core::Caller& caller, Publication publication,
                              core::Transfer request) {
    caller.require_role(core::Role::Publisher);
    const auto& domain = caller.require_login().address.domain();
    auto& items = publication.items;
    assign_serials(items);
    // Matching runs before the write transaction, so that the store's one writer does
    // not wait for it.
    const auto found = store_.read([&](store::Reader& reader) {
        link_to_patients(reader, domain, items);
        return find_matches(reader, domain, items, clock_.read().cautious());
    });
    std::vector<xds::Item> audited;
    std::ranges::copy_if(items, std::back_inserter(audited),
                         [](const xds::Item& item) { return item.kind != xds::Kind::Patient; });
    name_in(request, audited);
    std::set<std::string> destinations;
    const auto novelty = co_await store_.write([&](store::Writer& writer) {
        const auto change = caller.change_in(writer, clock_);
        const bool repeat = is_repeat(change, publication);
        Distribution distribution(change, domain, policy_);
        if (!repeat) {
            distribution.carry_out(publication, found);
        }
        destinations = distribution.destinations;
        change.note(
            events::published,
            {.target = domain.str(),
             .detail = repeat ? "a repeat" : fmt::format("{} notification(s)", distribution.count),
             .transfer = request});
        return repeat ? Novelty::Repeat : Novelty::New;
    });
    for (const auto& destination : destinations) {
        services_.gateway.start_jobs(destination);
    }
    co_return novelty;
}

bool has_stale_publications(store::Reader& reader, Time now) {
    return !stale_publications(reader, now).empty();
}

void forget_publications(store::Writer& writer, Time now) {
    for (const auto& key : stale_publications(writer, now)) {
        layout::publications.erase(writer, key);
    }
}

}  // namespace hisp::notify
