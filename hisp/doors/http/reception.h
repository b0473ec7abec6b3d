#pragma once

#include <string>

#include "base/error.h"
#include "base/task.h"
#include "net/http_message.h"

namespace hisp::http {

/// How a door words an error, and puts it on record.
class Refuser {
public:
    virtual ~Refuser() = default;
    virtual Task<net::Response> refuse(const Error& error) = 0;
};

/// The response of `serving`, or the refusal of what it throws, with the protective headers.
Task<net::Response> answer_or_refuse(Task<net::Response> serving, Refuser& refuser);

/// That of the Content-Type, if it is fit to be written into another. Otherwise empty.
std::string charset_in(const net::Headers& headers);

}  // namespace hisp::http
