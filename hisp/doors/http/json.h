#pragma once

#include <boost/json/array.hpp>
#include <boost/json/object.hpp>

#include "hisp/core/mailstore/records.h"
#include "hisp/core/service/mailboxes.h"

/// This file writes the JSON that the Direct REST resources and /api/v1 have in common.
namespace hisp::http {

boost::json::array list_of(const auto& items, const auto& describe) {
    boost::json::array list;
    for (const auto& item : items) {
        list.emplace_back(describe(item));
    }
    return list;
}

/// Writes the summary of a message. `base` is the public URL of this server.
boost::json::object summary_json(const std::string& base, const core::Message& message);
boost::json::value signer_json(const std::optional<core::Signer>& signer);
boost::json::object status_json(const core::Status& status);

/// Writes an error as problem details (RFC 9457).
boost::json::object problem_json(const Error& error, int status);

}  // namespace hisp::http
