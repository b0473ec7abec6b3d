#pragma once

#include "hisp/core/service/gateway.h"
#include "hisp/doors/mhs/ebxml.h"
#include "hisp/doors/mhs/hl7.h"
#include "mime/content.h"

/// This file turns an ebXML message into the mail that a mailbox holds.
namespace hisp::mhs {

struct Contents {
    std::vector<Reference> manifest;
    /// The MIME parts, of which the first is the payload.
    std::vector<mime::Attachment> attachments;
    Wrapper wrapper;

    /// Returns a digest of the recipient, the interaction and the content, without ids or times.
    std::string digest(const Header& header) const;
};

Wrapper wrapper_of(const mime::Attachment& payload);

std::string ebxml_id_in(std::string_view mail);

/// Sets the kind and the bytes of `mail`, which must already have its id and its addresses.
void write_mail(core::ConvertedMail& mail, const Header& header, Contents contents,
                const std::optional<MessageId>& in_reply_to);

}  // namespace hisp::mhs
