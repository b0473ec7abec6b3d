#include "hisp/notify/reading.h"

#include <algorithm>

#include "hisp/notify/broker.h"

namespace hisp::notify {
namespace {

constexpr std::size_t page_size = 500;
constexpr std::size_t page_bytes = std::size_t{8} << 20U;

Task<> note_reading(core::Core& core, const core::Caller& caller, std::string what,
                    const core::Transfer& request) {
    const core::AuditRecord record{.target = caller.require_login().address.domain().str(),
                                   .detail = std::move(what),
                                   .transfer = request};
    co_await core.store.write([&](store::Writer& writer) {
        core.change(writer, caller).note(core::Event::MetadataRead, record);
    });
}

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

Task<KeptItem> read_kept(core::Core& core, const core::Caller& caller,
                         const std::vector<Kind>& kinds, const std::string& serial,
                         core::Transfer request) {
    const auto& account = caller.require_login();
    if (std::ranges::count(account.roles, core::Role::Publisher) == 0) {
        caller.require_role(core::Role::Subscriber);
    }
    auto found = core.store.read([&](store::Reader& reader) {
        for (const auto kind : kinds) {
            if (auto kept = find_item(reader, account.address.domain(), kind, serial)) {
                return std::move(*kept);
            }
        }
        throw Error(Reason::NotFound,
                    "Nothing of that id was published to your domain, or it is older than the {} "
                    "that it is kept.",
                    format_duration(core.settings.channels.keep));
    });
    name_in(request, {found.item});
    co_await note_reading(core, caller, std::string(kind_names.of(found.item.kind)), request);
    co_return found;
}

Task<> erase_patient(core::Core& core, const core::Caller& caller, const std::string& serial) {
    caller.require_role(core::Role::Publisher);
    const auto& domain = caller.require_login().address.domain();
    co_await core.store.write([&](store::Writer& writer) {
        if (const auto kept = find_item(writer, domain, Kind::Patient, serial)) {
            erase_item(writer, domain, kept->item);
            core.change(writer, caller)
                .note(core::Event::MetadataDeleted,
                      {.target = domain.str(), .detail = "a patient"});
        }
    });
}

Task<EventPage> read_events(core::Core& core, const core::Caller& caller,
                            const std::string& subscription, EventRange wanted,
                            core::Transfer request) {
    auto page = core.store.read([&](store::Reader& reader) {
        return page_of(reader, require_channel(reader, caller, subscription), wanted);
    });
    for (const auto& [event, item] : page.events) {
        name_in(request, {item});
    }
    if (!page.events.empty()) {
        co_await note_reading(
            core, caller,
            fmt::format("{} event(s) of {}", page.events.size(), page.subscription.id), request);
    }
    co_return page;
}

}  // namespace hisp::notify
