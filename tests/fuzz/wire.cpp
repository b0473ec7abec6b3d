#include <algorithm>
#include <utility>

#include "base/text.h"
#include "fuzz/targets.h"
#include "hisp/doors/http/input.h"
#include "hisp/doors/http/paths.h"
#include "hisp/doors/smtp/arguments.h"
#include "mime/line_ends.h"
#include "net/dns_records.h"
#include "net/http_message.h"
#include "net/smtp_wire.h"

namespace hisp::fuzz {
namespace {

std::optional<std::string> read_data(std::string_view wire, std::size_t piece) {
    net::DataReader reader(wire.size());
    std::string input;
    for (std::size_t at = 0; at < wire.size(); at += piece) {
        input += wire.substr(at, piece);
        if (reader.consume(input)) {
            return std::move(reader).take();
        }
    }
    return std::nullopt;
}

}  // namespace

void smtp(std::string_view input) {
    net::SmtpReply reply;
    for (const auto line : split(input, '\n')) {
        const auto arguments = trim(cut(line, ' ').second);
        may_refuse(
            [&] { Address::try_parse(smtp::parse_path_arguments(arguments, "FROM:").mailbox); });
        may_refuse([&] { smtp::parse_path_arguments(arguments, "TO:"); });
        may_refuse([&] {
            if (reply.add_line(line)) {
                reply.enhanced_code();
                require(!contains(reply.summary(), "\n"), "a summary is one line");
                std::exchange(reply, {}).to_wire();
            }
        });
    }
    require(read_data(input, 3) == read_data(input, input.size()),
            "packets do not change a message");
    const auto message = std::string(input) + "\r\n";
    const auto wire = net::DataWriter(message.size()).stuffed(message);
    if (!mime::has_bare_lf(message)) {
        require(read_data(wire, 7) == message, "nothing in a message can end it");
    }
}

void dns(std::string_view input) {
    net::escape_dns_name(input);
    net::read_dns_answer<net::MxRecord>(input);
    net::read_dns_answer<net::SrvRecord>(input);
    net::read_dns_answer<net::CertRecord>(input);
}

void http(std::string_view input) {
    may_refuse([&] { http::parse_target(input); });
    may_refuse([&] { http::Input::from_query(input).time("since"); });
    may_refuse([&] { http::Input::from_json(input).take_attachments(); });
    may_refuse([&] { http::Input::from_form(input, "b").take_attachments(); });
    net::negotiate({{"Accept", std::string(input)}}, {http::media::atom, http::media::json});
    static const auto base = net::Url::parse_base("https://a.test/b");
    if (const auto url = base.resolve(input)) {
        require(std::ranges::none_of(url->str(), is_control), "a URL cannot break a request line");
    }
}

}  // namespace hisp::fuzz
