#pragma once

#include "hisp/core/mailstore/filing.h"

/// The mail of an address from before it had its present owner. It is kept, and retention applies
/// to it, but nobody reads it unless the operator hands it over.
namespace hisp::core {

/// Both give the number of messages that they have moved.
std::size_t set_mail_aside(store::Writer& writer, const Address& address);
std::size_t hand_over_former_mail(const Change& change, const Address& address);

std::size_t count_former_mail(store::Reader& reader, const Address& address);

bool is_set_aside(store::Reader& reader, const Message& message, Party party);

/// Whether the present owner of that party's address has it in a box.
bool is_open_to(store::Reader& reader, const Message& message, Party party);

}  // namespace hisp::core
