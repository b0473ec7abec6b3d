
#include <algorithm>

#include "hisp/core/audit/events.h"
#include "hisp/core/audit/records.h"
#include "hisp/core/auth/caller.h"
#include "hisp/core/records/keyed_digest.h"
#include "hisp/core/registry/records.h"
#include "hisp/formats/xds/item.h"
#include "hisp/notify/archive.h"
#include "hisp/notify/audit_events.h"
#include "hisp/notify/broker.h"
#include "store/store.h"

namespace hisp::notify {
namespace {

constexpr std::size_t page_size = 500;
constexpr std::size_t page_bytes = std::size_t{8} << 20U;

EventPage page_of(store::Reader& reader, Subscription subscription, EventRange wanted) {
    EventPage page{std::move(subscription)};
    std::size_t bytes = 0;
    for (auto& event : events_of(reader, page.subscription.id, wanted, page_size + 1)) {
        if (page.events.size() == page_size || bytes > page_bytes) {
            page.next = event.number;
            break;
        }
        if (auto kept =
                find_item(reader, page.subscription.owner.domain(), event.kind, event.serial)) {
            bytes += kept->item.as_resource.size() + kept->item.as_published.size() +
                     kept->item.patient_resource.size();
            page.events.emplace_back(std::move(event), std::move(kept->item));
        }
    }
    return page;
}

}  // namespace

Task<KeptItem> Broker::read_kept(const core::Caller& caller, const std::vector<xds::Kind>& kinds,
                                 const std::string& serial, core::Transfer request) {
    const auto& account = caller.require_login();
    if (std::ranges::count(account.roles, core::Role::Publisher) == 0) {
        caller.require_role(core::Role::Subscriber);
    }
    auto found = store_.read([&](store::Reader& reader) {
        for (const auto kind : kinds) {
            if (auto kept = find_item(reader, account.address.domain(), kind, serial)) {
                return std::move(*kept);
            }
        }
        throw Error(Reason::NotFound,
                    "Nothing of that id was published to your domain, or it is older than the {} "
                    "that it is kept.",
                    format_duration(policy_.keep));
    });
    name_in(request, {found.item});
    co_await note_reading(caller, std::string(xds::kind_names.of(found.item.kind)), request);
    co_return found;
}

Task<> Broker::erase_patient(const core::Caller& caller, const std::string& serial) {
    caller.require_role(core::Role::Publisher);
    const auto& domain = caller.require_login().address.domain();
    co_await store_.write([&](store::Writer& writer) {
        if (const auto kept = find_item(writer, domain, xds::Kind::Patient, serial)) {
            erase_item(writer, domain, kept->item);
            caller.change_in(writer, clock_)
                .note(events::metadata_deleted, {.target = domain.str(), .detail = "a patient"});
        }
    });
}

Task<EventPage> Broker::read_events(const core::Caller& caller, const std::string& subscription,
                                    EventRange wanted, core::Transfer request) {
    const auto found = channel(caller, subscription);
    auto page = store_.read([&](store::Reader& reader) { return page_of(reader, found, wanted); });
    for (const auto& [event, item] : page.events) {
        name_in(request, {item});
    }
    if (!page.events.empty()) {
        co_await note_reading(
            caller, fmt::format("{} event(s) of {}", page.events.size(), page.subscription.id),
            request);
    }
    co_return page;
}

Task<> Broker::note_reading(const core::Caller& caller, std::string what,
                            const core::Transfer& request) {
    const core::AuditRecord record{.target = caller.require_login().address.domain().str(),
                                   .detail = std::move(what),
                                   .transfer = request};
    co_await store_.write([&](store::Writer& writer) {
        caller.change_in(writer, clock_).note(events::metadata_read, record);
    });
}

void Broker::read_patients(const core::Caller& caller,
                           const std::function<void(const KeptPatients&)>& read) {
    caller.require_role(core::Role::Publisher);
    store_.read([&](store::Reader& reader) {
        read({reader, caller.require_login().address.domain()});
    });
}

std::optional<KeptItem> KeptPatients::find(std::string_view serial) const {
    return find_item(snapshot_, domain_, xds::Kind::Patient, serial);
}

std::vector<KeptItem> KeptPatients::with(const xds::Term& identifier) const {
    return patients_with(snapshot_, domain_, identifier);
}

std::string KeptPatients::digest_of(std::string_view text) const {
    return core::KeyedDigest::for_finding(snapshot_)(domain_.str(), text);
}

}  // namespace hisp::notify
