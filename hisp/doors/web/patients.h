#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "hisp/doors/web/api.h"
#include "mime/content.h"

/// Whom a message is about. A patient is named by an identifier with its authority, as a CX: one
/// without could be anybody's.
namespace hisp::web {

std::vector<std::string> patients_of(const notify::Item& item);

/// Those whom its C-CDAs, XDM packages and notifications name. What cannot be read names nobody.
std::vector<std::string> patients_in(std::string_view message, const OtherDoors& other_doors);

/// Of a part whose kind is Notification.
notify::Announcement announcement_in(const mime::Attachment& part, const OtherDoors& other_doors);

/// Indexes what waits for that, for a short while.
Task<> index_messages(core::Core& core, const OtherDoors& other_doors);

}  // namespace hisp::web
