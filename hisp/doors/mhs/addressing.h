#pragma once

#include "hisp/doors/mhs/hl7.h"
#include "hisp/doors/mhs/package.h"

/// The envelopes of web service mode, with WS-Addressing of August 2004 (2.6.3).
namespace hisp::mhs {

struct Addressing {
    std::string message_id;
    std::string action;
    std::string to;
    std::string from;
    std::string reply_to;
    std::string relates_to;
    Devices devices;

    /// That of the answer to this request (2.6.7.2).
    Addressing answered_by(std::string answer_action, std::string own_url) const;
};

std::string new_addressing_id();

/// What is not fit to be echoed is left empty.
Addressing read_addressing(const xml::Element& envelope);
/// Refuses a request whose header blocks are missing, wrong or not understood.
void check_request_blocks(const xml::Element& envelope);
void require_understood_blocks(const xml::Element& envelope);

void add_addressing(xml::Element& envelope, const Addressing& addressing);

/// `payload` is one element in UTF-8, which goes in as it is written.
HttpEntity write_call(const Addressing& addressing, std::string_view payload);
/// The one element of the Body, as it is written.
std::string payload_in(const xml::Element& envelope, const Package& package);

}  // namespace hisp::mhs
