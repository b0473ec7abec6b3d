#pragma once

#include <optional>
#include <string>

#include "base/names.h"
#include "base/time.h"
#include "mime/address.h"

/// This file models the header of an ebXML message, independently of its XML syntax.
namespace hisp::mhs {

constexpr std::string_view signal_service = "urn:oasis:names:tc:ebxml-msg:service";

struct Interaction {
    std::string service;
    std::string action;

    /// Returns `service/action`, the form used in SOAPAction and wsa:Action (MHS 2.8.1).
    std::string str() const { return service + '/' + action; }
    /// Compares without regard to case, because the MHS specification spells names in several ways.
    bool is(const Interaction& other) const;
    bool is_signal() const;
};

Interaction signal_named(std::string action);

enum class Pattern { Express, Reliable, ForwardReliable, EndParty };
inline const Names<Pattern> pattern_names{{Pattern::Express, "express"},
                                          {Pattern::Reliable, "reliable"},
                                          {Pattern::ForwardReliable, "forward-reliable"},
                                          {Pattern::EndParty, "end-party"}};

/// What a message asks of the nodes that receive it.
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

    /// Returns the header of a signal that answers this message.
    Header answered_by(std::string action, Time now) const;
};

/// Generates a message id, which is an upper-case UUID.
std::string new_ebxml_id();

/// Whether `text` is short, visible ASCII, and so safe in a key, a header field and a log.
bool is_identifier(std::string_view text);

bool is_party_id(std::string_view text);
/// Whether `text` is a short XML NCName in ASCII.
bool is_element_name(std::string_view text);
/// Compares party keys without regard to case, as SDS does.
bool is_same_party(std::string_view left, std::string_view right);

/// Returns the address that stands for a party in a mailbox. It is under .invalid, so no Direct
/// mail can reach it (RFC 6761 6.4).
Address address_of_party(std::string_view party);

}  // namespace hisp::mhs
