#pragma once

#include "hisp/core/mailstore/pages.h"
#include "hisp/core/records/snapshot.h"
#include "store/store.h"

/// Reading the pages and the state of a mailbox. Nothing here decides who may see them.
namespace hisp::core {

Page read_page(store::Reader& reader, const Address& address, const PageQuery& query);

/// Returns the serial of the newest message in the box, or an empty string if there is none.
std::string newest_in(store::Reader& reader, const Address& address, Box box);
BoxState state_of(store::Reader& reader, const Address& address);
/// Returns the size of the address's received mail in bytes.
std::uint64_t usage_of(store::Reader& reader, const Address& address);

/// Lists the other parties of the latest messages: recipients and then senders, each the most
/// recent first. A sender whom nothing vouches for is left out.
std::vector<Address> correspondents_of(store::Reader& reader, const Address& address);

}  // namespace hisp::core
