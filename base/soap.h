#pragma once

#include <optional>

#include "base/xml.h"

/// SOAP 1.2 with WS-Addressing 1.0.
namespace hisp::soap {

constexpr xml::Namespace envelope{"s", "http://www.w3.org/2003/05/soap-envelope"};
constexpr xml::Namespace wsa{"a", "http://www.w3.org/2005/08/addressing"};
constexpr std::string_view media_type = "application/soap+xml";
constexpr std::string_view anonymous = "http://www.w3.org/2005/08/addressing/anonymous";

/// The WS-Addressing headers of a message. A member is empty if its header is absent.
struct Addressing {
    std::string action;
    std::string message_id;
    std::string relates_to;
    std::string to;
    std::string from;
    std::string reply_to;
};

struct Message {
    Addressing addressing;
    /// The header blocks other than WS-Addressing, without those meant for another SOAP node.
    std::vector<xml::Element> headers;
    xml::Element body;
};

Message read(xml::Element root);
std::string write(Message message, xml::Layout layout = xml::Layout::Indented);

/// Returns the Content-Type for a SOAP message in UTF-8 with the given action (RFC 3902).
std::string content_type(std::string_view action);
std::string new_message_id();

bool must_be_understood(const xml::Element& header);

xml::Element endpoint_reference(const xml::Namespace& space, std::string name, std::string address);
std::string address_in(const xml::Element& endpoint_reference);

/// Declares a prefix on `holder` for the namespace of `named`, and returns the prefixed name.
std::string qualified_name(const xml::Element& named, xml::Element& holder);

struct Fault {
    enum class Code { Sender, Receiver, MustUnderstand, VersionMismatch };

    Code code = Code::Sender;
    /// The fault's subcode, as a name in the WS-Addressing namespace. It is empty if there is none.
    std::string addressing_subcode;
    std::string reason;
    std::optional<xml::Element> detail;
    std::vector<xml::Element> not_understood;

    Message as_message() const;
};

/// Returns the name of a fault's detail and its reason, or nothing if the message is not a fault.
std::optional<std::string> describe_fault(const Message& message);

}  // namespace hisp::soap
