#include "hisp/core/mailstore/retention.h"

#include <set>
#include <unordered_set>

#include "base/ids.h"
#include "base/text.h"
#include "hisp/core/audit/events.h"
#include "hisp/core/mailstore/filing.h"
#include "hisp/core/mailstore/layout.h"
#include "hisp/core/mailstore/records.h"
#include "hisp/core/records/table.h"
#include "hisp/core/registry/domains.h"
#include "hisp/core/registry/layout.h"
#include "store/store.h"

namespace hisp::core {
namespace {

constexpr std::size_t removed_at_once = 128;
constexpr std::size_t most_counted_old = 1'000'000;
/// With this interval and the default pause, a new retention takes effect within the hour.
constexpr Duration longest_sweep_interval = std::chrono::minutes(20);

const std::vector<std::pair<Index, Party>> boxes{{layout::inbox, Party::Recipient},
                                                 {layout::archive, Party::Recipient},
                                                 {layout::sent, Party::Sender},
                                                 {layout::former_inbox, Party::Recipient},
                                                 {layout::former_archive, Party::Recipient},
                                                 {layout::former_sent, Party::Sender}};

HostedDomain terms_of(store::Reader& reader, const Domain& domain) {
    const auto hosted = layout::domains.get(reader, domain.str());
    return hosted ? *hosted
                  : layout::former_domains.get(reader, domain.str()).value_or(HostedDomain());
}

std::set<Address> addresses_with_mail(store::Reader& reader) {
    std::set<Address> addresses;
    for (const auto& [index, party] : boxes) {
        for (const auto& text : index.first_parts(reader)) {
            addresses.insert(Address::parse(text));
        }
    }
    return addresses;
}

store::Range older_than(const Index& box, const Address& address, Time limit) {
    const auto start = box.stored(key_of(address.str()));
    return {start, start + first_serial_at(limit)};
}

/// Returns the serials of a batch of messages past their retention, each with the
/// party that holds it.
std::vector<std::pair<std::string, Party>> old_messages(store::Reader& reader,
                                                        const Address& address,
                                                        const HostedDomain& terms,
                                                        const TimeReading& time) {
    std::vector<std::pair<std::string, Party>> found;
    // The retention may have been changed since the sweep began.
    if (terms_of(reader, address.domain()).retention != terms.retention) {
        return found;
    }
    const auto limit = time.cautious() - terms.retention.value();
    // A clock jump may have made any date too early. A date over a day ahead is certainly wrong,
    // and does not protect the message.
    const auto is_old = [&](Time date) {
        return date < limit || date > time.wall + std::chrono::hours(24);
    };
    for (const auto& box : boxes) {
        reader.scan(older_than(box.first, address, limit), store::Order::Ascending,
                    [&](std::string_view key, std::string_view /*value*/) {
                        const auto serial = cut(key, '\0').second;
                        const auto message = layout::messages.get(reader, serial).value();
                        if (message.job.empty() && is_old(message.created()) &&
                            is_old(message.confirmed_date.value_or(Time()))) {
                            found.emplace_back(serial, box.second);
                        }
                        return found.size() < removed_at_once ? store::Scan::Continue
                                                              : store::Scan::Stop;
                    });
    }
    return found;
}

std::vector<HostedDomain> domains_with_retention(store::Reader& reader) {
    auto domains = layout::domains.all(reader);
    std::ranges::move(layout::former_domains.all(reader), std::back_inserter(domains));
    std::erase_if(domains, [](const HostedDomain& domain) { return !domain.retention; });
    return domains;
}

}  // namespace

std::optional<Duration> retention_of(store::Reader& reader, const Domain& domain) {
    return terms_of(reader, domain).retention;
}

MailCount count_older_mail(store::Reader& reader, const Domain& domain,
                           std::optional<Duration> retention, Time then) {
    require_hosted(reader, domain);
    // A message within the domain is in two boxes, so a set counts it once.
    // Hashes keep the set small.
    std::unordered_set<std::size_t> counted;
    const auto count = [&](std::string_view key, std::string_view /*value*/) {
        counted.insert(std::hash<std::string_view>()(cut(key, '\0').second));
        return counted.size() > most_counted_old ? store::Scan::Stop : store::Scan::Continue;
    };
    for (const auto& address : retention ? addresses_with_mail(reader) : std::set<Address>()) {
        for (auto box = boxes.begin(); address.domain() == domain && box != boxes.end(); ++box) {
            reader.scan(older_than(box->first, address, then - *retention), store::Order::Ascending,
                        count);
        }
    }
    return {.messages = std::min(counted.size(), most_counted_old),
            .is_capped = counted.size() > most_counted_old};
}

std::string describe(const MailCount& count) {
    return fmt::format("{}{} message{}", count.is_capped ? "over " : "", count.messages,
                       count.messages == 1 ? "" : "s");
}

void set_retention(const Change& change, const Domain& domain, std::optional<Duration> retention,
                   const MailCount& older) {
    require_hosted(change.writer, domain);
    auto hosted = layout::domains.get(change.writer, domain.str()).value();
    // Setting the same retention again must not restart the pause, or deletion might never begin.
    if (std::exchange(hosted.retention, retention) != retention) {
        hosted.retention_set = change.now;
    }
    layout::domains.put(change.writer, domain.str(), hosted);
    change.note_administration(
        events::domain_changed, domain.str(),
        "messages are kept for " + (retention ? format_duration(*retention) : "ever") +
            (older.messages > 0 ? ", which deletes " + describe(older) : ""));
}

// A pause runs from when this server sees the change. Only a retention that was set before the
// first look() is timed by the wall clock.
void RetentionSweeper::take_note(const std::vector<HostedDomain>& domains) {
    std::map<Domain, Watched> latest;
    for (const auto& domain : domains) {
        const auto known = watched_.find(domain.name);
        if (known != watched_.end() && known->second.terms.retention_set == domain.retention_set) {
            latest.insert(watched_.extract(known));
            continue;
        }
        const auto passed =
            has_looked_ ? Duration()
                        : std::max(clock_.read().cautious() - domain.retention_set, Duration());
        latest.emplace(domain.name,
                       Watched{domain, clock_.instant() + pause_ - std::min(passed, pause_)});
    }
    watched_ = std::move(latest);
    has_looked_ = true;
}

Task<> RetentionSweeper::run_once(const std::function<bool()>& is_stopped) {
    take_note(store_.read(&domains_with_retention));
    auto interval = longest_sweep_interval;
    for (const auto& [domain, watched] : watched_) {
        interval = std::min(interval, watched.terms.retention.value() / 10);
    }
    if (watched_.empty() || (swept_ && clock_.instant() < *swept_ + interval)) {
        co_return;
    }
    swept_ = clock_.instant();
    const auto addresses = store_.read(&addresses_with_mail);
    for (const auto& address : addresses) {
        const auto watched = watched_.find(address.domain());
        if (watched == watched_.end() || clock_.instant() < watched->second.paused_until) {
            continue;
        }
        const auto old_in = [&](store::Reader& reader) {
            return old_messages(reader, address, watched->second.terms, clock_.read());
        };
        while (!is_stopped() && !store_.read(old_in).empty()) {
            co_await store_.write([&](store::Writer& writer) {
                const Change change{writer, {"retention"}, clock_.now()};
                for (const auto& [serial, party] : old_in(writer)) {
                    auto message = layout::messages.get(writer, serial).value();
                    discard(change, message, party);
                }
            });
        }
    }
}

}  // namespace hisp::core
