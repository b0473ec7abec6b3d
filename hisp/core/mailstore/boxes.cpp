#include "hisp/core/mailstore/boxes.h"

#include <algorithm>
#include <set>

#include "base/ids.h"
#include "base/text.h"
#include "base/unicode.h"
#include "hisp/core/mailstore/layout.h"
#include "hisp/core/mailstore/messages.h"
#include "hisp/core/mailstore/records.h"
#include "hisp/core/records/table.h"

namespace hisp::core {
namespace {

constexpr std::size_t most_searched = 5000;
constexpr std::size_t most_counted = 1000;
constexpr std::size_t recent_messages = 300;

std::vector<Index> indexes_of(Box box) {
    switch (box) {
        case Box::New:
            return {layout::unread};
        case Box::Received:
            return {layout::inbox, layout::archive};
        case Box::Inbox:
            return {layout::inbox};
        case Box::Archive:
            return {layout::archive};
        case Box::Sent:
            break;
    }
    return {layout::sent};
}

/// Returns the serials in the query's box and time range, newest first.
std::vector<std::string> serials_in(store::Reader& reader, const Address& address,
                                    const PageQuery& query, std::size_t at_most) {
    const auto& search = query.search;
    std::vector<std::string> serials;
    for (const auto& index : indexes_of(query.box)) {
        const auto prefix = index.stored(key_of(address.str()));
        auto range = store::Range::with_prefix(prefix);
        range.from += search.since ? first_serial_at(*search.since) : "";
        for (const auto& end : {query.before, search.until ? first_serial_at(*search.until) : ""}) {
            range.until = end.empty() ? range.until : std::min(range.until, prefix + end);
        }
        for (const auto& key : index.keys(reader, range, store::Order::Descending, at_most)) {
            serials.emplace_back(cut(key, '\0').second);
        }
    }
    std::ranges::sort(serials, std::greater());
    serials.resize(std::min(serials.size(), at_most));
    return serials;
}

class Selector {
public:
    Selector(store::Reader& reader, const PageQuery& query)
        : reader_(reader),
          query_(query),
          correspondent_(fold_case(trim(query.search.correspondent))),
          subject_(fold_case(collapse_spaces(query.search.subject))),
          words_(fold_case(collapse_spaces(query.search.words))) {}

    bool takes_all() const {
        return !query_.first_copies && (correspondent_ + subject_ + words_).empty();
    }

    bool takes(const Message& message) const {
        if (takes_all()) {
            return true;
        }
        std::string others = (query_.box == Box::Sent ? message.to : message.from).str();
        if (query_.first_copies) {
            const auto copies = copies_of(reader_, message.from, message.id);
            if (copies.at(0).serial != message.serial) {
                return false;
            }
            for (const auto& copy : copies) {
                others += ' ' + copy.to.str();
            }
        }
        const auto subject = fold_case(collapse_spaces(message.subject));
        return contains(others, correspondent_) && contains(subject, subject_) &&
               std::ranges::all_of(split(words_, ' '), [&](std::string_view word) {
                   return contains(others, word) || contains(subject, word);
               });
    }

private:
    store::Reader& reader_;
    const PageQuery& query_;
    std::string correspondent_;
    std::string subject_;
    std::string words_;
};

}  // namespace

Page read_page(store::Reader& reader, const Address& address, const PageQuery& query) {
    const Selector selector(reader, query);
    const auto looked_at =
        selector.takes_all() ? query.limit : std::max(query.limit, most_searched);
    const auto serials = serials_in(reader, address, query, looked_at + 1);
    Page page;
    for (std::size_t at = 0; at < serials.size() && page.next.empty(); ++at) {
        auto message = at < looked_at ? layout::messages.get(reader, serials[at]) : std::nullopt;
        const bool taken = message && selector.takes(*message);
        if (at == looked_at || (taken && page.messages.size() == query.limit)) {
            page.next = serials.at(at - 1);
        } else if (taken) {
            page.messages.push_back(std::move(*message));
        }
    }
    return page;
}

std::string newest_in(store::Reader& reader, const Address& address, Box box) {
    const auto serials = serials_in(reader, address, {.box = box}, 1);
    return serials.empty() ? "" : serials.front();
}

BoxState state_of(store::Reader& reader, const Address& address) {
    return {serials_in(reader, address, {.box = Box::New}, most_counted).size(),
            newest_in(reader, address, Box::Inbox)};
}

std::uint64_t usage_of(store::Reader& reader, const Address& address) {
    return layout::usage.get(reader, address.str());
}

std::vector<Address> correspondents_of(store::Reader& reader, const Address& address) {
    std::vector<Address> found;
    std::set<Address> seen;
    for (const auto box : {Box::Sent, Box::Received}) {
        for (const auto& message :
             read_page(reader, address, {.box = box, .limit = recent_messages}).messages) {
            const auto& other = box == Box::Sent ? message.to : message.from;
            const bool is_real = box == Box::Sent ? message.delivery.state() != mdn::State::Failed
                                                  : message.proof == Proof::Login ||
                                                        message.proof == Proof::Signature;
            if (is_real && seen.insert(other).second) {
                found.push_back(other);
            }
        }
    }
    return found;
}

}  // namespace hisp::core
