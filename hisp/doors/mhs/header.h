#pragma once

#include <optional>
#include <string>

#include "base/names.h"
#include "base/time.h"
#include "mime/address.h"

/// What an ebXML message says of itself, apart from its syntax.
namespace hisp::mhs {

constexpr std::string_view signal_service = "urn:oasis:names:tc:ebxml-msg:service";

struct Interaction {
    std::string service;
    std::string action;

    /// As SOAPAction and wsa:Action have it (2.8.1).
    std::string str() const { return service + '/' + action; }
    /// The text spells the same names in several ways, so case does not count.
    bool is(const Interaction& other) const;
    bool is_signal() const;
};

Interaction signal_named(std::string action);

enum class Pattern { Express, Reliable, ForwardReliable, EndParty };
inline const Names<Pattern> pattern_names{{Pattern::Express, "express"},
                                          {Pattern::Reliable, "reliable"},
                                          {Pattern::ForwardReliable, "forward-reliable"},
                                          {Pattern::EndParty, "end-party"}};

/// What a message asks of those who get it.
struct Requests {
    bool duplicate_elimination = false;
    bool ack_of_next_hop = false;
    bool ack_of_party = false;
    bool sync_reply = false;

    bool any_ack() const { return ack_of_next_hop || ack_of_party; }
    Pattern pattern() const;
};

struct Header {
    std::string from;
    std::string to;
    std::string cpa_id;
    std::string conversation_id;
    Interaction interaction;
    std::string message_id;
    Time timestamp;
    std::string ref_to;
    std::optional<Time> time_to_live;
    Requests requests;

    /// That of a signal which answers this message.
    Header answered_by(std::string action, Time now) const;
};

/// An upper-case UUID.
std::string new_ebxml_id();

/// Short visible ASCII, and so fit for a key, a header field and a log.
bool is_identifier(std::string_view text);

bool is_party_id(std::string_view text);
/// A short NCName in ASCII.
bool is_element_name(std::string_view text);
/// SDS ignores case, so we do.
bool is_same_party(std::string_view left, std::string_view right);

/// What stands for a party in a mailbox. No Direct mail can reach it (RFC 6761 6.4).
Address address_of_party(std::string_view party);

}  // namespace hisp::mhs
