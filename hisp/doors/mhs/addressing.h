#pragma once

#include "hisp/doors/mhs/hl7.h"
#include "hisp/doors/mhs/package.h"

/// This file reads and writes the envelopes of web service mode, which use the WS-Addressing of
/// August 2004 (MHS 2.6.3).
namespace hisp::mhs {

struct Addressing {
    std::string message_id;
    std::string action;
    std::string to;
    std::string from;
    std::string reply_to;
    std::string relates_to;
    Devices devices;

    /// Returns the addressing of the answer to this request (MHS 2.6.7.2).
    Addressing answered_by(std::string answer_action, std::string own_url) const;
};

std::string new_addressing_id();

/// Reads the addressing headers. A value that is not a URI is left empty, so it is never echoed.
Addressing read_addressing(const xml::Element& envelope);
/// Refuses a request whose header blocks are missing, wrong or not understood.
void check_request_blocks(const xml::Element& envelope);
void require_understood_blocks(const xml::Element& envelope);

void add_addressing(xml::Element& envelope, const Addressing& addressing);

/// Writes a request or a response. `payload` is one element in UTF-8, which is inserted unchanged.
HttpEntity write_call(const Addressing& addressing, std::string_view payload);
/// Returns the one element of the Body, as its sender wrote it.
std::string payload_in(const xml::Element& envelope, const Package& package);

}  // namespace hisp::mhs
