#pragma once

#include "hisp/core/service/gateway.h"
#include "hisp/doors/mhs/ebxml.h"
#include "hisp/doors/mhs/hl7.h"
#include "mime/content.h"

/// An ebXML message as a mailbox holds it.
namespace hisp::mhs {

struct Contents {
    std::vector<Reference> manifest;
    /// The first is the payload.
    std::vector<mime::Attachment> attachments;
    Wrapper wrapper;

    /// Of what the message is, whatever its ids and times.
    std::string digest(const Header& header) const;
};

Wrapper wrapper_of(const mime::Attachment& payload);

std::string ebxml_id_in(std::string_view mail);

/// `mail` needs its id and its addresses, and is given its kind and its bytes.
void write_mail(core::ConvertedMail& mail, const Header& header, Contents contents,
                const std::optional<MessageId>& in_reply_to);

}  // namespace hisp::mhs
