#pragma once

#include "base/error.h"
#include "hisp/doors/mhs/ebxml.h"
#include "hisp/doors/mhs/soap11.h"

/// This file maps reasons to the errors of both modes, and the errors of other nodes to reasons.
namespace hisp::mhs {

ErrorList ebxml_error_for(const Error& error);
/// Whether the error is answered with a SOAP fault even in ebXML mode.
bool is_owed_a_fault(const Error& error);

Fault fault_for(const Error& error);
/// Maps an error to a fault of WS-Addressing section 4, or else as fault_for() does.
Fault web_service_fault_for(const Error& error);

/// These turn another node's refusal into an Error, which is temporary if the message may be
/// resent.
Error refusal_by(const std::string& party, const ErrorList& errors);
Error refusal_by(const std::string& party, const Fault& fault);
Error refusal_by(const std::string& party, const net::Response& response);

}  // namespace hisp::mhs
