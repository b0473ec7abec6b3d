#pragma once

#include "base/xml.h"

namespace hisp::mhs {

/// The ASIDs of the accredited systems that send and receive a message. Each may be empty.
struct Devices {
    std::string sender;
    std::string receiver;
};

/// The fields that we read from an HL7 wrapper (MHS 2.4.2). All are empty for other XML.
struct Wrapper {
    std::string id;
    /// The extension of the message's interactionId.
    std::string action;
    Devices devices;

    /// Throws if `stated` differs from the wrapper's action. An empty action agrees with any.
    void require_action(std::string_view stated) const;
};

Wrapper read_wrapper(const xml::Element& message);

/// Reads the ASIDs from the children of an HL7 message or of a SOAP Header.
Devices devices_in(const xml::Element& parent);
void add_devices(xml::Element& soap_header, const Devices& devices);

}  // namespace hisp::mhs
