#include "hisp/core/retention.h"

#include <set>

#include "base/ids.h"
#include "base/text.h"
#include "hisp/core/domains.h"
#include "hisp/core/filing.h"
#include "hisp/core/layout.h"

namespace hisp::core {
namespace {

constexpr std::size_t removed_at_once = 128;
constexpr std::size_t most_counted_old = 1'000'000;
/// With the usual pause, a change takes effect within the hour.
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

/// Serials, each with the party that holds it.
std::vector<std::pair<std::string, Party>> old_messages(store::Reader& reader,
                                                        const Address& address,
                                                        const TimeReading& time, Duration pause) {
    std::vector<std::pair<std::string, Party>> found;
    const auto terms = terms_of(reader, address.domain());
    // The pause is reckoned by the wall clock, so it has to be over by one that has not jumped. A
    // retention that was set in the future was set by a wrong clock.
    const auto is_ahead = [&](Time when) { return when > time.wall + std::chrono::hours(24); };
    const auto now = time.cautious();
    if (!terms.retention || (now < terms.retention_set + pause && !is_ahead(terms.retention_set))) {
        return found;
    }
    const auto limit = now - *terms.retention;
    for (const auto& box : boxes) {
        reader.scan(older_than(box.first, address, limit), store::Order::Ascending,
                    [&](std::string_view key, std::string_view /*value*/) {
                        const auto serial = cut(key, '\0').second;
                        const auto message = layout::messages.get(reader, serial).value();
                        // A jump may have made either its serial or its date too early.
                        if (message.job.empty() &&
                            (message.created() < limit || is_ahead(message.created()))) {
                            found.emplace_back(serial, box.second);
                        }
                        return found.size() < removed_at_once ? store::Scan::Continue
                                                              : store::Scan::Stop;
                    });
    }
    return found;
}

/// Empty if no domain has a retention.
std::optional<Duration> sweep_interval_of(store::Reader& reader) {
    std::optional<Duration> interval;
    for (const auto& table : {layout::domains, layout::former_domains}) {
        for (const auto& domain : table.all(reader)) {
            if (domain.retention) {
                interval =
                    std::min(interval.value_or(longest_sweep_interval), *domain.retention / 10);
            }
        }
    }
    return interval;
}

}  // namespace

std::optional<Duration> retention_of(store::Reader& reader, const Domain& domain) {
    return terms_of(reader, domain).retention;
}

MailCount count_older_mail(store::Reader& reader, const Domain& domain,
                           std::optional<Duration> retention, Time now) {
    require_hosted(reader, domain);
    MailCount count;
    for (const auto& address : retention ? addresses_with_mail(reader) : std::set<Address>()) {
        for (auto box = boxes.begin(); address.domain() == domain && box != boxes.end(); ++box) {
            reader.scan(older_than(box->first, address, now - *retention), store::Order::Ascending,
                        [&](std::string_view /*key*/, std::string_view /*value*/) {
                            count.is_capped = count.messages == most_counted_old;
                            count.messages += count.is_capped ? 0 : 1;
                            return count.is_capped ? store::Scan::Stop : store::Scan::Continue;
                        });
        }
    }
    return count;
}

std::string describe(const MailCount& count) {
    return fmt::format("{}{} message{}", count.is_capped ? "over " : "", count.messages,
                       count.messages == 1 ? "" : "s");
}

void set_retention(const Change& change, const Domain& domain, std::optional<Duration> retention,
                   const MailCount& older) {
    require_hosted(change.writer, domain);
    auto hosted = layout::domains.get(change.writer, domain.str()).value();
    // A program that sets it again and again must not keep the deleting from ever beginning.
    if (std::exchange(hosted.retention, retention) != retention) {
        hosted.retention_set = change.now;
    }
    layout::domains.put(change.writer, domain.str(), hosted);
    change.note_administration(
        Event::DomainChanged, domain.str(),
        "messages are kept for " + (retention ? format_duration(*retention) : "ever") +
            (older.messages > 0 ? ", which deletes " + describe(older) : ""));
}

Task<> RetentionSweeper::look(const std::function<bool()>& is_stopped) {
    const auto interval = store_.read(&sweep_interval_of);
    if (!interval || (swept_ && clock_.instant() < *swept_ + *interval)) {
        co_return;
    }
    swept_ = clock_.instant();
    const auto addresses = store_.read(&addresses_with_mail);
    for (const auto& address : addresses) {
        const auto old_in = [&](store::Reader& reader) {
            return old_messages(reader, address, clock_.read(), pause_);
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
