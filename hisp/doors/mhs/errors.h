#pragma once

#include "base/error.h"
#include "hisp/doors/mhs/ebxml.h"
#include "hisp/doors/mhs/soap11.h"

/// The one table from reasons to the errors of both modes, and back.
namespace hisp::mhs {

ErrorList ebxml_error_for(const Error& error);
/// Whether the connection gets a SOAP fault even in ebXML mode.
bool is_owed_a_fault(const Error& error);

Fault fault_for(const Error& error);
/// As fault_for(), with the faults of WS-Addressing section 4.
Fault web_service_fault_for(const Error& error);

/// Each is temporary if the message may be sent again.
Error refusal_by(const std::string& party, const ErrorList& errors);
Error refusal_by(const std::string& party, const Fault& fault);
Error refusal_by(const std::string& party, const net::Response& response);

}  // namespace hisp::mhs
