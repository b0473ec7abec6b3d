#pragma once

#include <optional>

#include "base/xml.h"

/// SOAP 1.2 with WS-Addressing 1.0.
namespace hisp::soap {

constexpr xml::Namespace envelope{"s", "http://www.w3.org/2003/05/soap-envelope"};
constexpr xml::Namespace wsa{"a", "http://www.w3.org/2005/08/addressing"};
constexpr std::string_view media_type = "application/soap+xml";
constexpr std::string_view anonymous = "http://www.w3.org/2005/08/addressing/anonymous";

/// Each is empty where its header is absent.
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
    /// The other header blocks. Those that are meant for another node are not read.
    std::vector<xml::Element> headers;
    xml::Element body;
};

Message read(xml::Element root);
std::string write(Message message, xml::Layout layout = xml::Layout::Indented);

/// For a message in UTF-8 (RFC 3902).
std::string content_type(std::string_view action);
std::string new_message_id();

bool must_be_understood(const xml::Element& header);

xml::Element endpoint_reference(const xml::Namespace& space, std::string name, std::string address);
std::string address_in(const xml::Element& endpoint_reference);

/// Declares a prefix on `holder`, and gives the name of `named` with it.
std::string qualified_name(const xml::Element& named, xml::Element& holder);

struct Fault {
    enum class Code { Sender, Receiver, MustUnderstand, VersionMismatch };

    Code code = Code::Sender;
    /// A name in WS-Addressing's namespace, or empty.
    std::string addressing_subcode;
    std::string reason;
    std::optional<xml::Element> detail;
    std::vector<xml::Element> not_understood;

    Message as_message() const;
};

/// The detail's name and the reason, if the message is a fault.
std::optional<std::string> describe_fault(const Message& message);

}  // namespace hisp::soap
