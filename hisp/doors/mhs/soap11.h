#pragma once

#include <optional>

#include "base/xml.h"
#include "net/http_message.h"

/// This file reads and writes SOAP 1.1, which both modes use (MHS 2.7).
namespace hisp::mhs {

constexpr xml::Namespace soap{"SOAP", "http://schemas.xmlsoap.org/soap/envelope/"};
constexpr xml::Namespace wsa{"wsa", "http://schemas.xmlsoap.org/ws/2004/08/addressing"};
constexpr std::string_view next_actor = "http://schemas.xmlsoap.org/soap/actor/next";
constexpr std::string_view soap_type = "text/xml; charset=UTF-8";

/// Parses an envelope, and gives it an empty Header if it has none.
xml::Element read_envelope(std::string_view document, const std::string& charset);
xml::Element new_envelope();

/// These two need an envelope from read_envelope() or new_envelope().
auto& header_of(auto& envelope) {
    return envelope.children.at(0);
}
auto& body_of(auto& envelope) {
    return envelope.children.at(1);
}

std::string_view actor_of(const xml::Element& block);
/// Throws if an unknown header block that is addressed to us is marked mustUnderstand.
void require_optional(const xml::Element& block);

/// One of the errors in the detail of a fault (MHS 2.6.5.3).
struct FaultError {
    std::string code;
    std::string description;
};

struct Fault {
    /// The faultcode, with its namespace prefix.
    std::string code;
    std::string text;
    std::vector<FaultError> errors;

    bool is_temporary() const;
    std::string describe() const;
};

std::optional<Fault> fault_in(const xml::Element& envelope);
xml::Element fault_envelope(const Fault& fault);

net::Response soap_response(int status, std::string envelope);

}  // namespace hisp::mhs
