#pragma once

#include <boost/json/array.hpp>
#include <boost/json/object.hpp>

#include "hisp/core/mailstore/records.h"
#include "hisp/core/service/mailboxes.h"

/// The JSON that the REST tree and the API have in common.
namespace hisp::http {

boost::json::array list_of(const auto& items, const auto& describe) {
    boost::json::array list;
    for (const auto& item : items) {
        list.emplace_back(describe(item));
    }
    return list;
}

/// `base` is the public URL of this server.
boost::json::object summary_json(const std::string& base, const core::Message& message);
boost::json::value signer_json(const std::optional<core::Signer>& signer);
boost::json::object status_json(const core::Status& status);

/// RFC 9457
boost::json::object problem_json(const Error& error, int status);

}  // namespace hisp::http
