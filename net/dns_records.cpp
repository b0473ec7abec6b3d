#include "net/dns_records.h"

#include <algorithm>
#include <array>

#include <arpa/nameser.h>

#include "base/error.h"
#include "base/openssl.h"
#include "base/text.h"

namespace hisp::net {
namespace {

constexpr Duration ttl_without_soa = std::chrono::minutes(1);

/// A reader that consumes the RDATA of one record from its front.
class RecordData {
public:
    RecordData(const ns_msg& message, const ns_rr& record)
        : message_(message), rest_(as_text(record.rdata, record.rdlength)) {}

    bool is_broken() const { return broken_; }
    std::string_view rest() const { return rest_; }

    template <class Number>
    Number take_number() {
        broken_ = broken_ || rest_.size() < sizeof(Number);
        Number number = 0;
        for (const char byte : take(sizeof(Number))) {
            number = static_cast<Number>(number << 8U | static_cast<unsigned char>(byte));
        }
        return number;
    }

    std::string take_name() {
        std::array<char, NS_MAXDNAME> name{};
        const int used = ns_name_uncompress(ns_msg_base(message_), ns_msg_end(message_),
                                            as_bytes(rest_), name.data(), name.size());
        broken_ = broken_ || used < 0 || static_cast<std::size_t>(used) > rest_.size();
        take(static_cast<std::size_t>(std::max(used, 0)));
        const auto text = to_lower(name.data());
        return text == "." ? "" : text;
    }

    std::string_view take(std::size_t count) {
        const auto taken = rest_.substr(0, count);
        rest_.remove_prefix(taken.size());
        return taken;
    }

private:
    const ns_msg& message_;
    std::string_view rest_;
    bool broken_ = false;
};

void read(RecordData& data, MxRecord& record) {
    record = {data.take_number<std::uint16_t>(), data.take_name()};
}

void read(RecordData& data, SrvRecord& record) {
    record = {data.take_number<std::uint16_t>(), data.take_number<std::uint16_t>(),
              data.take_number<std::uint16_t>(), data.take_name()};
}

// RFC 4398 2.1: PKIX is 1, IPKIX 4 and URI 253. The key tag and the algorithm are only hints.
void read(RecordData& data, CertRecord& record) {
    const auto type = data.take_number<std::uint16_t>();
    data.take_number<std::uint16_t>();
    data.take_number<std::uint8_t>();
    if (type == 1 || type == 4 || type == 253) {
        record = {type == 1 ? CertRecord::Kind::Certificate : CertRecord::Kind::Url,
                  std::string(data.rest())};
    }
}

// RFC 2181 8
Duration as_ttl(std::uint32_t seconds) {
    return std::chrono::seconds(seconds > INT32_MAX ? 0 : seconds);
}

Error malformed() {
    return {Reason::PeerUnavailable, "The answer of the DNS cannot be read."};
}

void for_each_record(ns_msg& message, ns_sect section, const auto& visit) {
    for (int index = 0; index < ns_msg_count(message, section); ++index) {
        ns_rr record{};
        if (ns_parserr(&message, section, index, &record) != 0) {
            throw malformed();
        }
        RecordData data(message, record);
        visit(record, data);
    }
}

Duration negative_ttl(ns_msg& message) {
    auto ttl = ttl_without_soa;
    for_each_record(message, ns_s_ns, [&](const ns_rr& record, RecordData& data) {
        if (record.type == ns_t_soa) {
            data.take_name();
            data.take_name();
            data.take(4 * sizeof(std::uint32_t));
            ttl = std::min(as_ttl(record.ttl), as_ttl(data.take_number<std::uint32_t>()));
        }
    });
    return ttl;
}

}  // namespace

template <class Record>
DnsAnswer<Record> read_dns_answer(std::string_view response) {
    ns_msg message{};
    if (ns_initparse(as_bytes(response), static_cast<int>(response.size()), &message) != 0) {
        throw malformed();
    }
    DnsAnswer<Record> answer{.ttl = Duration::max()};
    for_each_record(message, ns_s_an, [&](const ns_rr& found, RecordData& data) {
        answer.ttl = std::min(answer.ttl, as_ttl(found.ttl));
        if (found.type == Record::type) {
            read(data, answer.records.emplace_back());
            answer.records.resize(answer.records.size() - (data.is_broken() ? 1 : 0));
        }
    });
    if (answer.records.empty()) {
        answer.ttl = std::min(answer.ttl, negative_ttl(message));
    }
    return answer;
}

template DnsAnswer<MxRecord> read_dns_answer(std::string_view);
template DnsAnswer<SrvRecord> read_dns_answer(std::string_view);
template DnsAnswer<CertRecord> read_dns_answer(std::string_view);

std::optional<std::string> escape_dns_name(std::string_view name) {
    // RFC 1035 2.3.4. A lone asterisk would be a wildcard (RFC 4592 2.1.1).
    if (name.size() > 253 || std::ranges::any_of(split(name, '.'), [](std::string_view label) {
            return label.empty() || label.size() > 63 || label == "*";
        })) {
        return std::nullopt;
    }
    std::string escaped;
    for (const char c : name) {
        if (!is_alphanumeric(c) && c != '.' && c != '-' && c != '_') {
            escaped += '\\';
        }
        escaped += c;
    }
    return escaped;
}

}  // namespace hisp::net
