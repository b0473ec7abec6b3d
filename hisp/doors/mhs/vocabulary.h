#pragma once

#include "base/xml.h"

namespace hisp::mhs {

constexpr xml::Namespace eb{
    "eb", "http://www.oasis-open.org/committees/ebxml-msg/schema/msg-header-2_0.xsd"};
constexpr xml::Namespace xlink{"xlink", "http://www.w3.org/1999/xlink"};
constexpr xml::Namespace hl7{"hl7", "urn:hl7-org:v3"};

constexpr std::string_view party_type = "urn:nhs:names:partyType:ocs+serviceInstance";
constexpr std::string_view next_hop_actor = "urn:oasis:names:tc:ebxml-msg:actor:nextMSH";
constexpr std::string_view party_actor = "urn:oasis:names:tc:ebxml-msg:actor:toPartyMSH";
constexpr std::string_view asid_root = "1.2.826.0.1285.0.2.0.107";

}  // namespace hisp::mhs
