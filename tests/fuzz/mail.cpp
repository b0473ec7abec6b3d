#include "base/base64.h"
#include "base/unicode.h"
#include "fuzz/targets.h"
#include "mdn/direct_notice.h"
#include "mdn/rest_status.h"
#include "mime/address_list.h"
#include "mime/content.h"
#include "mime/encoded_words.h"
#include "mime/headers.h"
#include "mime/html_text.h"
#include "mime/outline.h"
#include "mime/parameters.h"
#include "mime/stray_lines.h"
#include "smime/framing.h"

namespace hisp::fuzz {

void message(std::string_view input) {
    input = mime::without_file_prefix(input);
    mime::with_stray_lines_mended(input);
    mime::words_in_html(input);
    may_refuse([&] { require(is_utf8(mime::read_content(input).text), "text is UTF-8"); });
    may_refuse([&] { mime::with_canonical_line_ends(std::string(input)); });
    const auto entity = mime::Entity::parse(input);
    require(is_utf8(mime::subject_of(entity)), "a subject is UTF-8");
    mdn::asks_for_final_delivery(entity);
    may_refuse([&] { mime::sender_of(entity); });
    may_refuse([&] { smime::without_framing(std::string(input)); });
    if (const auto headers = mime::headers_with_bcc_as_cc(entity)) {
        require(!mime::Entity::parse(*headers).has("Bcc"), "no Bcc is left");
    }
    may_refuse([&] { mime::message_id_of(entity); });
    if (const auto all = mime::recipients_of(entity).all(); !all.empty()) {
        const auto copy = mime::copy_for(all.back(), std::string(input));
        for (const auto& blind : mime::recipients_of(mime::Entity::parse(copy)).bcc) {
            require(blind == all.back(), "nobody learns of another's blind copy");
        }
    }
}

void fields(std::string_view input) {
    for (const auto& address : mime::parse_address_list(input).value_or(std::vector<Address>())) {
        require(Address::try_parse(address.str()) == address, "an address reads as itself");
        require(address.str().find_first_of("\r\n") == std::string::npos, "an address is one line");
    }
    if (const auto id = MessageId::from_field(input, mime::IdSyntax::AsFoundInMail)) {
        require(MessageId::try_parse(id->str()) == id, "an id reads as itself");
    }
    mime::Parameterised(input).parameter("filename");
    const auto words = mime::decode_words(input);
    require(is_utf8(words) && is_utf8(printable(input)), "what is shown is UTF-8");
    mime::encode_words(words);
    if (const auto bytes = base64_decode(input)) {
        require(base64_decode(base64_encode(*bytes)) == bytes, "base64 reads as itself");
    }
}

void report(std::string_view input) {
    may_refuse([&] { mdn::is_report(input); });
    const mdn::Original original{MessageId::try_parse("1@a").value(), Address::parse("a@a"),
                                 Address::parse("b@b")};
    for (const auto& outcome : mdn::read_report(input).outcomes) {
        may_refuse([&] { mdn::direct_notice(outcome); });
        mdn::Delivery delivery;
        delivery.apply(mdn::rest_notice(outcome), Time());
        const auto passed_on = mdn::read_report(mdn::write_rest_status(original, delivery, Time()));
        require(mdn::rest_notice(passed_on.outcomes.at(0)).state == delivery.state(),
                "no words in a report change the state that we pass on");
    }
}

}  // namespace hisp::fuzz
