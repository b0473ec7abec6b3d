#include "hisp/doors/mhs/hl7.h"

#include "base/error.h"
#include "base/text.h"
#include "base/unicode.h"
#include "hisp/doors/mhs/header.h"
#include "hisp/doors/mhs/vocabulary.h"

namespace hisp::mhs {
namespace {

std::string checked(std::string_view value, std::string_view name) {
    value = trim(value);
    if (value.size() > 256 || one_line(value) != value) {
        throw Error(Reason::MalformedXml,
                    "The HL7 wrapper's {} is too long, or has a control character.", name);
    }
    return std::string(value);
}

// Lists the ASIDs of the devices in the element `function` (MHS 2.5.7.5).
std::vector<std::string> asids_in(const xml::Element& parent, std::string_view function) {
    std::vector<std::string> asids;
    for (const auto* element : parent.all(hl7, function)) {
        for (const auto* device : element->all(hl7, "device")) {
            for (const auto* id : device->all(hl7, "id")) {
                if (trim(id->attribute("root")) == asid_root) {
                    asids.push_back(checked(id->attribute("extension"), function));
                }
            }
        }
    }
    return asids;
}

void add_device(xml::Element& parent, std::string function, const std::string& asid) {
    if (!asid.empty()) {
        parent.add(hl7, std::move(function))
            .add("device")
            .add("id")
            .set("root", std::string(asid_root))
            .set("extension", asid);
    }
}

}  // namespace

void Wrapper::require_action(std::string_view stated) const {
    if (!action.empty() && !equals_ignoring_case(action, stated)) {
        throw Error(Reason::Inconsistent,
                    "The action is {}, but the payload's interactionId is {}.", excerpt(stated),
                    excerpt(action));
    }
}

Wrapper read_wrapper(const xml::Element& message) {
    const auto& id = message.child(hl7, "id");
    const auto root = checked(id.attribute("root"), "id");
    const auto extension = checked(id.attribute("extension"), "id");
    return {extension.empty() ? root : root + '^' + extension,
            checked(message.child(hl7, "interactionId").attribute("extension"), "interactionId"),
            devices_in(message)};
}

Devices devices_in(const xml::Element& parent) {
    const auto senders = asids_in(parent, "communicationFunctionSnd");
    const auto receivers = asids_in(parent, "communicationFunctionRcv");
    // The application must not read a sender other than the one that we have checked.
    if (senders.size() > 1) {
        throw Error(Reason::MalformedXml, "An HL7 message has only one sender's ASID.");
    }
    return {senders.empty() ? "" : senders.front(), receivers.empty() ? "" : receivers.front()};
}

// The SOAP Header repeats the ASIDs of the HL7 message (MHS 2.6.4.1).
void add_devices(xml::Element& soap_header, const Devices& devices) {
    add_device(soap_header, "communicationFunctionRcv", devices.receiver);
    add_device(soap_header, "communicationFunctionSnd", devices.sender);
}

}  // namespace hisp::mhs
