#include "hisp/core/retention.h"

#include <set>

#include "base/text.h"
#include "hisp/core/domains.h"
#include "hisp/core/filing.h"
#include "hisp/core/layout.h"

namespace hisp::core {
namespace {

constexpr std::size_t removed_at_once = 128;

const std::vector<std::pair<Index, Party>> boxes{{layout::inbox, Party::Recipient},
                                                 {layout::archive, Party::Recipient},
                                                 {layout::sent, Party::Sender}};

std::optional<Duration> retention_of(store::Reader& reader, const Domain& domain) {
    return layout::domains.get(reader, domain.str()).value_or(HostedDomain()).retention;
}

/// Serials, each with the party that holds it.
std::vector<std::pair<std::string, Party>> old_messages(store::Reader& reader,
                                                        const Address& address, Time now) {
    std::vector<std::pair<std::string, Party>> found;
    const auto retention = retention_of(reader, address.domain());
    for (auto box = boxes.begin(); retention && box != boxes.end(); ++box) {
        reader.scan(box->first.range(key_of(address.str())), store::Order::Ascending,
                    [&](std::string_view key, std::string_view /*value*/) {
                        const auto serial = cut(key, '\0').second;
                        const auto message = layout::messages.get(reader, serial).value();
                        if (message.created() >= now - *retention) {
                            return store::Scan::Stop;
                        }
                        if (message.job.empty()) {
                            found.emplace_back(serial, box->second);
                        }
                        return found.size() < removed_at_once ? store::Scan::Continue
                                                              : store::Scan::Stop;
                    });
    }
    return found;
}

}  // namespace

void set_retention(const Change& change, const Domain& domain, std::optional<Duration> retention) {
    require_hosted(change.writer, domain);
    auto hosted = layout::domains.get(change.writer, domain.str()).value();
    hosted.retention = retention;
    layout::domains.put(change.writer, domain.str(), hosted);
    change.note_administration(
        Event::DomainChanged, domain.str(),
        "messages are kept for " + (retention ? format_duration(*retention) : "ever"));
}

std::optional<Duration> retention_interval(store::Reader& reader) {
    std::optional<Duration> interval;
    for (const auto& domain : list_domains(reader)) {
        if (domain.retention) {
            interval = std::min(interval.value_or(std::chrono::hours(1)), *domain.retention / 10);
        }
    }
    return interval;
}

std::vector<Address> addresses_under_retention(store::Reader& reader) {
    std::set<Address> addresses;
    for (const auto& [index, party] : boxes) {
        for (const auto& text : index.first_parts(reader)) {
            if (auto address = Address::parse(text); retention_of(reader, address.domain())) {
                addresses.insert(std::move(address));
            }
        }
    }
    return {addresses.begin(), addresses.end()};
}

bool has_old_messages(store::Reader& reader, const Address& address, Time now) {
    return !old_messages(reader, address, now).empty();
}

bool discard_old_messages(const Change& change, const Address& address) {
    const auto old = old_messages(change.writer, address, change.now);
    for (const auto& [serial, party] : old) {
        auto message = layout::messages.get(change.writer, serial).value();
        discard(change, message, party);
    }
    return !old.empty();
}

}  // namespace hisp::core
