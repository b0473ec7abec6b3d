#pragma once

#include "base/xml.h"

namespace hisp::mhs {

/// The accredited systems between which a message goes. Each may be empty.
struct Devices {
    std::string sender;
    std::string receiver;
};

/// What we read of an HL7 message (2.4.2). All is empty for other XML.
struct Wrapper {
    std::string id;
    /// The interactionId.
    std::string action;
    Devices devices;

    /// An empty action agrees with any.
    void require_action(std::string_view stated) const;
};

Wrapper read_wrapper(const xml::Element& message);

/// From the children of an HL7 message or of a SOAP Header.
Devices devices_in(const xml::Element& parent);
void add_devices(xml::Element& soap_header, const Devices& devices);

}  // namespace hisp::mhs
