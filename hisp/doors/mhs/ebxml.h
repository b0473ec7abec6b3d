#pragma once

#include "base/xml.h"
#include "hisp/doors/mhs/header.h"

/// This file reads and writes the ebXML elements of an envelope.
namespace hisp::mhs {

constexpr std::size_t max_description_bytes = 4096;

enum class Actor { NextHop, Party };

/// The role that a node plays for one message.
enum class Role { Intermediary, Receiver };

struct Reference {
    std::string href;
    std::string id;
    std::string description;
};

struct Acknowledgment {
    Actor actor = Actor::Party;
    std::string ref_to;
};

struct ErrorList {
    /// Whether the severity is Error. After a Warning the message may be sent again (MHS 2.5.2,
    /// point 3).
    bool is_final = true;
    /// The errorCode of the first error in the list.
    std::string code;
    std::string description;

    std::string describe() const;
};

bool is_ebxml(const xml::Element& envelope);
/// Returns the From party's id without checking it, or an empty string if there is none.
std::string author_of(const xml::Element& envelope);

/// Reads the MessageHeader. Throws only if it has too little for an error to be sent in ebXML.
Header read_header(const xml::Element& envelope);
/// Refuses header blocks that are wrong in ways that read_header() allows, or are not supported.
void check_blocks(const xml::Element& envelope, Role role);

std::vector<Reference> read_manifest(const xml::Element& envelope);
std::optional<Acknowledgment> acknowledgment_in(const xml::Element& envelope);
std::optional<ErrorList> errors_in(const xml::Element& envelope);

xml::Element write_envelope(const Header& header);
xml::Element write_acknowledgment(const Header& header, Actor actor);
xml::Element write_errors(const Header& header, const ErrorList& errors);
/// Adds the Manifest. The first reference is to the payload, and `hl7_action` is empty unless the
/// payload is HL7.
void add_manifest(xml::Element& envelope, const std::vector<Reference>& references,
                  std::string_view hl7_action);

/// Gives an envelope the CPAId, message ids, Timestamp and requests of `header`, and removes the
/// blocks that were meant for one hop. Everything else stays, whoever wrote it.
void restamp(xml::Element& envelope, const Header& header);

}  // namespace hisp::mhs
