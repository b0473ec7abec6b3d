#pragma once

#include "hisp/core/mailstore/messages.h"
#include "hisp/core/service/core.h"

/// Reading. It changes nothing but the audit trail, and shows nothing before that is on disk.
namespace hisp::core {

/// The same whether the message is not there or not the caller's.
Error no_such_message();

Task<Page> list_mailbox(Core& core, const Caller& caller, const Address& address,
                        const PageQuery& query);

struct Fetched {
    Message message;
    std::string body;
};

/// For the sender, the recipient and their delegates.
Task<Fetched> fetch_message(Core& core, const Caller& caller, const MessageName& name);

struct Status {
    Message message;
    /// While the message waits to be forwarded.
    std::optional<Job> job;
};

/// Both are audited when they show words of the recipient. A bare state is not: programs poll it.
Task<Status> read_status(Core& core, const Caller& caller, const MessageName& name);

/// The status as an MDN. An end-to-end sender gets the recipient's own sealed one, if there is
/// any: the newest, or that with the number `sealed`, from 1. Number 0 is what this HISP knows.
Task<std::string> read_status_report(Core& core, const Caller& caller, const MessageName& name,
                                     std::optional<std::uint64_t> sealed);

/// For anybody.
certs::Certificates published_certificates(Core& core, const Address& address);

}  // namespace hisp::core
