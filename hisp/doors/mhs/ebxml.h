#pragma once

#include "base/xml.h"
#include "hisp/doors/mhs/header.h"

/// The ebXML elements of an envelope, read and written.
namespace hisp::mhs {

constexpr std::size_t max_description_bytes = 4096;

enum class Actor { NextHop, Party };

/// Where a node stands for one message.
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
    /// Otherwise it is a Warning, and the message may come again (2.5.2, point 3).
    bool is_final = true;
    /// That of its first error.
    std::string code;
    std::string description;

    std::string describe() const;
};

bool is_ebxml(const xml::Element& envelope);
/// The From party as it is written, or nothing.
std::string author_of(const xml::Element& envelope);

/// Throws only if there is too little for an answer in ebXML.
Header read_header(const xml::Element& envelope);
/// Refuses all else that is wrong with the header blocks, or that we do not support.
void check_blocks(const xml::Element& envelope, Role role);

std::vector<Reference> read_manifest(const xml::Element& envelope);
std::optional<Acknowledgment> acknowledgment_in(const xml::Element& envelope);
std::optional<ErrorList> errors_in(const xml::Element& envelope);

xml::Element write_envelope(const Header& header);
xml::Element write_acknowledgment(const Header& header, Actor actor);
xml::Element write_errors(const Header& header, const ErrorList& errors);
/// The first reference is to the payload. `hl7_action` is empty unless that is HL7.
void add_manifest(xml::Element& envelope, const std::vector<Reference>& references,
                  std::string_view hl7_action);

/// Gives an envelope the CPAId, message ids, Timestamp and requests of `header`, and takes out what
/// was meant for one hop. All else stays, whoever wrote it.
void restamp(xml::Element& envelope, const Header& header);

}  // namespace hisp::mhs
