#pragma once

#include "store/store.h"
#include "hisp/core/mailstore/pages.h"
#include "hisp/core/records/snapshot.h"

/// Pages of a mailbox. Nothing here decides who may see them.
namespace hisp::core {





Page read_page(store::Reader& reader, const Address& address, const PageQuery& query);


/// Its serial, or empty.
std::string newest_in(store::Reader& reader, const Address& address, Box box);
BoxState state_of(store::Reader& reader, const Address& address);
/// The bytes of received mail.
std::uint64_t usage_of(store::Reader& reader, const Address& address);

/// Of the latest messages, the most recent first. A sender whom nothing vouches for is left out.
std::vector<Address> correspondents_of(store::Reader& reader, const Address& address);

}  // namespace hisp::core
