#pragma once

#include <string>

#include "base/error.h"
#include "base/task.h"
#include "net/http_message.h"

namespace hisp::http {

/// Turns an error into a response in a door's own format, and records the refusal.
class Refuser {
public:
    virtual ~Refuser() = default;
    virtual Task<net::Response> refuse(const Error& error) = 0;
};

/// Returns the response of `serving`, or the refusal for what it throws, with the protective
/// headers added.
Task<net::Response> answer_or_refuse(Task<net::Response> serving, Refuser& refuser);

/// Returns the charset of the Content-Type, or an empty string unless it is safe to copy into
/// another header.
std::string charset_in(const net::Headers& headers);

}  // namespace hisp::http
