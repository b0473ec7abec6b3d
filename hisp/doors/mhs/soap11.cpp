#include "hisp/doors/mhs/soap11.h"

#include <algorithm>

#include "base/error.h"
#include "base/text.h"
#include "base/unicode.h"

namespace hisp::mhs {
namespace {

constexpr xml::Namespace nasp{"nasp", "http://national.carerecords.nhs.uk/schema/"};
constexpr xml::Namespace unqualified{};

}  // namespace

// The structure of the envelope is checked against SOAP 1.1 4.1.
xml::Element read_envelope(std::string_view document, const std::string& charset) {
    auto envelope = xml::parse(document, {charset});
    if (!envelope.is(soap, "Envelope")) {
        throw Error(envelope.name == "Envelope" ? Reason::WrongSoapVersion : Reason::MalformedSoap,
                    "This is not a SOAP 1.1 envelope. Its namespace has to be {}.", soap.uri);
    }
    auto& parts = envelope.children;
    if (!parts.empty() && !parts.front().is(soap, "Header")) {
        parts.insert(parts.begin(), xml::element(soap, "Header"));
    }
    if (parts.size() != 2 || !parts.back().is(soap, "Body")) {
        throw Error(Reason::MalformedSoap,
                    "The envelope needs one Body, after at most one Header.");
    }
    return envelope;
}

xml::Element new_envelope() {
    auto envelope = xml::element(soap, "Envelope");
    envelope.add("Header");
    envelope.add("Body");
    return envelope;
}

std::string_view actor_of(const xml::Element& block) {
    return trim(block.attribute("actor", soap));
}

// The mustUnderstand attribute is defined in SOAP 1.1 4.2.3.
void require_optional(const xml::Element& block) {
    if (const auto value = trim(block.attribute("mustUnderstand", soap));
        !value.empty() && value != "0" && value != "false") {
        throw Error(Reason::HeaderNotUnderstood,
                    "The header {} is marked mustUnderstand, and is not known here. Leave it out.",
                    excerpt(block.name));
    }
}

// A fault is temporary if it has only Spine's codes for a failure of the system, of routing or of
// storage. Without such codes, the faultcode Server decides.
bool Fault::is_temporary() const {
    if (errors.empty()) {
        return cut(code.substr(code.find(':') + 1), '.').first == "Server";
    }
    return std::ranges::all_of(errors, [](const FaultError& error) {
        return error.code == "200" || error.code == "206" || error.code == "208";
    });
}

std::string Fault::describe() const {
    auto described = fmt::format("the fault {}: {}", code, text);
    for (const auto& error : errors) {
        described += fmt::format(" ({}: {})", error.code, error.description);
    }
    return described;
}

std::optional<Fault> fault_in(const xml::Element& envelope) {
    const auto& element = body_of(envelope).child(soap, "Fault");
    if (!element.exists()) {
        return std::nullopt;
    }
    Fault fault{element.child(unqualified, "faultcode").token(),
                element.child(unqualified, "faultstring").token()};
    for (const auto* error :
         element.child(unqualified, "detail").child(nasp, "errorList").all(nasp, "error")) {
        fault.errors.push_back(
            {error->child(nasp, "errorCode").token(), error->child(nasp, "description").token()});
    }
    return fault;
}

xml::Element fault_envelope(const Fault& fault) {
    auto envelope = new_envelope();
    auto& element = body_of(envelope.declare(wsa)).add("Fault");
    element.add(unqualified, "faultcode", fault.code);
    element.add(unqualified, "faultstring", fault.text);
    if (fault.errors.empty()) {
        return envelope;
    }
    auto& list = element.add(unqualified, "detail").add(nasp, "errorList");
    for (const auto& error : fault.errors) {
        auto& item = list.add("error");
        item.add("codeContext", "urn:nhs:names:error:tms");
        item.add("errorCode", error.code);
        item.add("severity", "Error");
        item.add("location", "Not Supported");
        item.add("description", error.description);
    }
    return envelope;
}

net::Response soap_response(int status, std::string envelope) {
    return {status, {{"Content-Type", std::string(soap_type)}}, std::move(envelope)};
}

}  // namespace hisp::mhs
