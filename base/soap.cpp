#include "base/soap.h"

#include <algorithm>
#include <array>

#include "base/error.h"
#include "base/ids.h"
#include "base/names.h"
#include "base/text.h"
#include "base/unicode.h"

namespace hisp::soap {
namespace {

constexpr std::size_t max_address_length = 2048;

struct AddressingField {
    std::string_view name;
    std::string Addressing::*value;
    bool is_endpoint = false;
};

constexpr std::array addressing_fields{
    AddressingField{"Action", &Addressing::action},
    AddressingField{"MessageID", &Addressing::message_id},
    AddressingField{"RelatesTo", &Addressing::relates_to},
    AddressingField{"To", &Addressing::to},
    AddressingField{"From", &Addressing::from, true},
    AddressingField{"ReplyTo", &Addressing::reply_to, true},
};

// SOAP 1.2 part 1, 2.2
bool is_for_us(const xml::Element& header) {
    const auto role = trim(header.attribute("role", envelope));
    const auto roles = std::string(envelope.uri) + "/role/";
    return role.empty() || role == roles + "next" || role == roles + "ultimateReceiver";
}

/// Copies a WS-Addressing header into `addressing`. Returns false for any other header.
bool read_addressing(const xml::Element& header, Addressing& addressing) {
    const auto* field = std::ranges::find(addressing_fields, header.name, &AddressingField::name);
    if (header.namespace_uri != wsa.uri || field == addressing_fields.end()) {
        return header.is(wsa, "FaultTo");
    }
    auto& value = addressing.*field->value;
    const auto given = field->is_endpoint ? address_in(header) : header.token();
    // Some toolkits write a header twice, which does no harm while both agree.
    if (given.size() > max_address_length ||
        (!value.empty() && value != given && header.name != "RelatesTo")) {
        throw Error(Reason::MalformedSoap, "The header {} has two values, or one of over {} bytes.",
                    header.name, max_address_length);
    }
    // The MessageID is echoed, so an invalid URI would make the answer invalid too (RFC 3986 3).
    if (header.name == "MessageID" &&
        (!percent_decode(given) || std::ranges::count(given, '#') > 1 ||
         given.find_first_of("[]") != std::string::npos)) {
        throw Error(Reason::MalformedSoap,
                    "The MessageID is not a URI. Write urn:uuid: and a UUID.");
    }
    value = given;
    return true;
}

}  // namespace

Message read(xml::Element root) {
    if (!root.is(envelope, "Envelope")) {
        throw Error(root.name == "Envelope" ? Reason::WrongSoapVersion : Reason::MalformedSoap,
                    "This is not a SOAP 1.2 envelope. Its namespace has to be {}.", envelope.uri);
    }
    auto& parts = root.children;
    const bool has_header = parts.size() == 2 && parts.front().is(envelope, "Header");
    if (parts.size() != (has_header ? 2 : 1) || !parts.back().is(envelope, "Body") ||
        parts.back().children.size() != 1) {
        throw Error(Reason::MalformedSoap,
                    "The envelope needs a Body with one element, after at most one Header.");
    }
    Message message{.body = std::move(parts.back().children.front())};
    if (!has_header) {
        return message;
    }
    for (auto& header : parts.front().children) {
        if (is_for_us(header) && !read_addressing(header, message.addressing)) {
            message.headers.push_back(std::move(header));
        }
    }
    return message;
}

std::string write(Message message, xml::Layout layout) {
    auto root = xml::element(envelope, "Envelope");
    auto& header = root.declare(wsa).add("Header");
    for (const auto& field : addressing_fields) {
        if (const auto& value = message.addressing.*field.value; !value.empty()) {
            const std::string name(field.name);
            header.add(field.is_endpoint ? endpoint_reference(wsa, name, value)
                                         : xml::element(wsa, name, value));
        }
    }
    std::ranges::move(message.headers, std::back_inserter(header.children));
    root.add("Body").add(std::move(message.body));
    return xml::print(root, layout);
}

std::string content_type(std::string_view action) {
    return fmt::format(R"({}; charset=utf-8; action="{}")", media_type, action);
}

std::string new_message_id() {
    return "urn:uuid:" + random_uuid();
}

bool must_be_understood(const xml::Element& header) {
    const auto value = trim(header.attribute("mustUnderstand", envelope));
    return !value.empty() && value != "false" && value != "0";
}

xml::Element endpoint_reference(const xml::Namespace& space, std::string name,
                                std::string address) {
    auto reference = xml::element(space, std::move(name));
    reference.add(wsa, "Address", std::move(address));
    return reference;
}

std::string address_in(const xml::Element& endpoint_reference) {
    return endpoint_reference.child(wsa, "Address").token();
}

std::string qualified_name(const xml::Element& named, xml::Element& holder) {
    if (named.namespace_uri.empty()) {
        return named.name;
    }
    holder.declare({"q", named.namespace_uri});
    return "q:" + named.name;
}

// SOAP 1.2 part 1, 5.4
Message Fault::as_message() const {
    static const Names<Code> codes{{Code::Sender, "s:Sender"},
                                   {Code::Receiver, "s:Receiver"},
                                   {Code::MustUnderstand, "s:MustUnderstand"},
                                   {Code::VersionMismatch, "s:VersionMismatch"}};
    // WS-Addressing SOAP Binding 6
    Message message{
        {.action = std::string(wsa.uri) + (addressing_subcode.empty() ? "/soap/fault" : "/fault")},
        {},
        xml::element(envelope, "Fault")};
    auto& written = message.body.add("Code");
    written.add("Value", std::string(codes.of(code)));
    if (!addressing_subcode.empty()) {
        written.add("Subcode").add("Value", "a:" + addressing_subcode);
    }
    message.body.add("Reason").add("Text", reason).set("lang", "en", xml::reserved);
    if (detail) {
        message.body.add("Detail").add(*detail);
    }
    for (const auto& header : not_understood) {
        auto& block = message.headers.emplace_back(xml::element(envelope, "NotUnderstood"));
        block.set("qname", qualified_name(header, block));
    }
    if (code == Code::VersionMismatch) {
        message.headers.emplace_back(xml::element(envelope, "Upgrade"))
            .add("SupportedEnvelope")
            .set("qname", "s:Envelope");
    }
    return message;
}

std::optional<std::string> describe_fault(const Message& message) {
    if (!message.body.is(envelope, "Fault")) {
        return std::nullopt;
    }
    const auto& details = message.body.child(envelope, "Detail").children;
    return (details.empty() ? "" : details.front().name + ": ") +
           message.body.child(envelope, "Reason").child(envelope, "Text").token();
}

}  // namespace hisp::soap
