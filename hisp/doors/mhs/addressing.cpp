#include "hisp/doors/mhs/addressing.h"

#include <algorithm>
#include <array>

#include "base/error.h"
#include "base/ids.h"
#include "base/text.h"
#include "hisp/doors/mhs/soap11.h"
#include "hisp/doors/mhs/vocabulary.h"
#include "net/url.h"

namespace hisp::mhs {
namespace {

struct Block {
    std::string_view name;
    std::string Addressing::*value;
    bool is_endpoint = false;
    bool is_in_requests = true;
};

constexpr std::array blocks{Block{"MessageID", &Addressing::message_id},
                            Block{"Action", &Addressing::action},
                            Block{"To", &Addressing::to},
                            Block{"From", &Addressing::from, true},
                            Block{"ReplyTo", &Addressing::reply_to, true},
                            Block{"RelatesTo", &Addressing::relates_to, false, false}};

std::string text_of_block(const xml::Element& envelope, const Block& block) {
    const auto& element = header_of(envelope).child(wsa, block.name);
    return (block.is_endpoint ? element.child(wsa, "Address") : element).token();
}

// Checks the characters of a URI (RFC 3986 3).
bool is_uri(std::string_view text) {
    return is_identifier(text) && percent_decode(text) && std::ranges::count(text, '#') <= 1 &&
           (text.find_first_of("[]") == std::string_view::npos ||
            net::Url::try_parse_http_too(text));
}

}  // namespace

Addressing Addressing::answered_by(std::string answer_action, std::string own_url) const {
    return {.message_id = new_addressing_id(),
            .action = std::move(answer_action),
            .to = from.empty() ? std::string(wsa.uri) + "/role/anonymous" : from,
            .from = std::move(own_url),
            .relates_to = message_id,
            .devices = {devices.receiver, devices.sender}};
}

std::string new_addressing_id() {
    return "uuid:" + new_ebxml_id();
}

Addressing read_addressing(const xml::Element& envelope) {
    Addressing addressing{.devices = devices_in(header_of(envelope))};
    for (const auto& block : blocks) {
        if (auto text = text_of_block(envelope, block); is_uri(text)) {
            addressing.*block.value = std::move(text);
        }
    }
    return addressing;
}

void require_understood_blocks(const xml::Element& envelope) {
    for (const auto& element : header_of(envelope).children) {
        const bool is_known = (element.namespace_uri == wsa.uri &&
                               std::ranges::count(blocks, element.name, &Block::name) > 0) ||
                              element.is(hl7, "communicationFunctionRcv") ||
                              element.is(hl7, "communicationFunctionSnd");
        if (const auto actor = actor_of(element);
            !is_known && (actor.empty() || actor == next_actor)) {
            require_optional(element);
        }
    }
}

void check_request_blocks(const xml::Element& envelope) {
    require_understood_blocks(envelope);
    for (const auto& block : blocks) {
        const auto count = header_of(envelope).all(wsa, block.name).size();
        if (count == 0 && block.is_in_requests) {
            throw Error(Reason::MissingAddressing, "The header {} of {} is missing.", block.name,
                        wsa.uri);
        }
        // From and ReplyTo may be empty, because the NHS's own adaptor leaves them so.
        const auto text = text_of_block(envelope, block);
        if (count > 1 || (count == 1 && !is_uri(text) && !(block.is_endpoint && text.empty()))) {
            throw Error(Reason::InvalidAddressing,
                        "The header {} has to be there once, with a URI.", block.name);
        }
    }
    if (const auto addressing = read_addressing(envelope); addressing.from != addressing.reply_to) {
        throw Error(Reason::InvalidAddressing, "ReplyTo has to be the same as From.");
    }
}

void add_addressing(xml::Element& envelope, const Addressing& addressing) {
    auto& header = header_of(envelope.declare(wsa));
    for (const auto& block : blocks) {
        const auto& value = addressing.*block.value;
        if (!value.empty()) {
            auto& element = header.add(wsa, std::string(block.name));
            (block.is_endpoint ? element.add("Address") : element).text = value;
        }
    }
    add_devices(header, addressing.devices);
}

HttpEntity write_call(const Addressing& addressing, std::string_view payload) {
    auto envelope = new_envelope();
    add_addressing(envelope, addressing);
    const auto place = body_of(envelope).text = unguessable_id();
    auto entity = write_package(envelope);
    entity.body.replace(entity.body.find(place), place.size(), payload);
    return entity;
}

std::string payload_in(const xml::Element& envelope, const Package& package) {
    const auto& content = body_of(envelope).children;
    if (content.size() != 1 || !package.parts.empty()) {
        throw Error(Reason::MalformedSoap,
                    "Web service mode has one element in the Body, and no attachments.");
    }
    return xml::source_of(content.front(), envelope, package.envelope, package.charset);
}

}  // namespace hisp::mhs
