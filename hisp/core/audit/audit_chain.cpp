#include "hisp/core/audit/audit_chain.h"

#include <map>

#include "base/crypto.h"
#include "base/error.h"
#include "base/ids.h"
#include "base/text.h"
#include "base/unicode.h"
#include "hisp/core/audit/layout.h"
#include "hisp/core/records/codec.h"
#include "hisp/core/records/table.h"

namespace hisp::core {
namespace {

std::string link_to(std::string_view serial, std::string_view stored) {
    return fmt::format("{}-{}", serial, to_hex(sha256(stored)));
}

std::string describe_record(std::string_view serial) {
    return fmt::format("The audit record {} of {}", excerpt(serial),
                       format_rfc3339(time_of_serial(serial)));
}

/// Pairs records with the links that name them. Either may come first, since clocks can go back.
class Pairing {
public:
    explicit Pairing(std::vector<std::string>& faults) : faults_(faults) {}

    void found(const std::string& link) { pair(link, unnamed_, unfound_); }
    void named(const std::string& link) { pair(link, unfound_, unnamed_); }

    void finish() {
        for (const auto& [serial, link] : unfound_) {
            faults_.push_back(describe_record(serial) + " has been removed.");
        }
        for (const auto& [serial, link] : unnamed_) {
            faults_.push_back(describe_record(serial) +
                              " has no successor: that is removed, or this was put in.");
        }
    }

private:
    using Links = std::map<std::string, std::string>;

    void pair(const std::string& link, Links& waiting, Links& partners) {
        const std::string serial(cut(link, '-').first);
        if (const auto partner = partners.extract(serial); !partner) {
            if (!waiting.emplace(serial, link).second) {
                faults_.push_back(describe_record(serial) + " has two successors: one was put in.");
            }
        } else if (partner.mapped() != link) {
            faults_.push_back(describe_record(serial) + " has been altered.");
        }
    }

    std::vector<std::string>& faults_;
    Links unfound_;
    Links unnamed_;
};

}  // namespace

void append_to_chain(store::Writer& writer, const std::string& serial, AuditRecord record) {
    const auto head = in_own_shard(writer, layout::audit_head);
    record.previous = writer.get(head).value_or("");
    const auto stored = Codec<AuditRecord>::encode(record);
    writer.put(layout::audit.stored(serial), stored);
    writer.put(head, link_to(serial, stored));
}

ChainVerdict verify_chain(store::Reader& reader, const std::string& earlier_head,
                          const std::function<void(std::size_t)>& step) {
    std::vector<std::string> heads;
    reader.scan(store::Range::with_prefix(std::string(layout::audit_head)), store::Order::Ascending,
                [&](std::string_view /*key*/, std::string_view link) {
                    if (!link.empty()) {
                        heads.emplace_back(link);
                    }
                    return store::Scan::Continue;
                });
    ChainVerdict verdict{.head = join(heads, ",")};
    // `hisp init` leaves records, so a trail is never rightly empty.
    if (verdict.head.empty()) {
        verdict.faults.emplace_back("The head of the audit trail has been removed.");
    }
    Pairing pairing(verdict.faults);
    for (const auto& head : heads) {
        pairing.named(head);
    }
    std::size_t beginnings = 0;
    auto earlier_heads = split(earlier_head, ',');
    std::erase(earlier_heads, "");
    const auto range = layout::audit.range();
    reader.scan(
        range, store::Order::Descending, [&](std::string_view key, std::string_view stored) {
            const auto link = link_to(key.substr(range.from.size()), stored);
            std::erase(earlier_heads, link);
            pairing.found(link);
            // An empty value is not encrypted, so anybody could have put it there.
            const auto previous = stored.empty() ? "" : Codec<AuditRecord>::decode(stored).previous;
            if (previous.empty()) {
                ++beginnings;
            } else {
                pairing.named(previous);
            }
            ++verdict.records;
            step(stored.size());
            return store::Scan::Continue;
        });
    pairing.finish();
    if (beginnings > std::max<std::size_t>(1, heads.size())) {
        verdict.faults.emplace_back(
            "The audit trail begins more than once: a record has been altered or put in.");
    }
    if (!earlier_heads.empty()) {
        verdict.faults.emplace_back(
            "The earlier head is not in the trail: it has been cut back or written anew.");
    }
    return verdict;
}

}  // namespace hisp::core
