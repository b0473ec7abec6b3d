#include <algorithm>

#include "base/error.h"
#include "base/text.h"
#include "base/unicode.h"
#include "hisp/doors/mhs/ebxml.h"
#include "hisp/doors/mhs/soap11.h"
#include "hisp/doors/mhs/vocabulary.h"
#include "mime/limits.h"

namespace hisp::mhs {
namespace {

const xml::Element& message_header_of(const xml::Element& envelope) {
    return header_of(envelope).child(eb, "MessageHeader");
}

std::string identifier_in(const xml::Element& element, std::string_view name) {
    auto text = element.token();
    if (!is_identifier(text)) {
        throw Error(Reason::MalformedSoap,
                    "The MessageHeader needs {} of up to 256 visible ASCII characters, without "
                    "quotation marks or angle brackets.",
                    name);
    }
    return text;
}

// Lists the PartyIds of the NHS's type. One party may have ids of several types (ebMS 3.1.1.1).
std::vector<const xml::Element*> nhs_ids_in(const xml::Element& party) {
    auto ids = party.all(eb, "PartyId");
    std::erase_if(
        ids, [](const xml::Element* id) { return trim(id->attribute("type", eb)) != party_type; });
    return ids;
}

const xml::Element& id_of(const xml::Element& party) {
    const auto ids = nhs_ids_in(party);
    return ids.empty() ? party.child(eb, "PartyId") : *ids.front();
}

std::string party_in(const xml::Element& party) {
    return identifier_in(id_of(party), "a PartyId in From and To");
}

// Returns the actor of a header block. A block without one is for the To party (ebMS 6.3.1.1).
std::optional<Actor> ebxml_actor_of(const xml::Element& block) {
    const auto actor = actor_of(block);
    if (actor.empty() || equals_ignoring_case(actor, party_actor)) {
        return Actor::Party;
    }
    return actor == next_actor || equals_ignoring_case(actor, next_hop_actor)
               ? std::optional(Actor::NextHop)
               : std::nullopt;
}

Requests requests_in(const xml::Element& envelope) {
    Requests requests{.duplicate_elimination =
                          message_header_of(envelope).child(eb, "DuplicateElimination").exists(),
                      .sync_reply = header_of(envelope).child(eb, "SyncReply").exists()};
    for (const auto* block : header_of(envelope).all(eb, "AckRequested")) {
        requests.ack_of_next_hop |= ebxml_actor_of(*block) == Actor::NextHop;
        requests.ack_of_party |= ebxml_actor_of(*block) == Actor::Party;
    }
    return requests;
}

// Refuses repeated elements, so that no later node reads a sender other than the one we checked.
void require_single(const xml::Element& parent, std::initializer_list<std::string_view> names) {
    for (const auto name : names) {
        if (parent.all(eb, name).size() > 1) {
            throw Error(Reason::MalformedSoap, "The {} has more than one {}.", parent.name, name);
        }
    }
}

void check_message_header(const xml::Element& block) {
    require_single(block,
                   {"From", "To", "CPAId", "ConversationId", "Service", "Action", "MessageData"});
    for (const auto* side : {"From", "To"}) {
        if (const auto ids = nhs_ids_in(block.child(eb, side));
            ids.size() != 1 || !is_party_id(ids.front()->token()) ||
            ids.front() != &block.child(eb, side).child(eb, "PartyId")) {
            throw Error(Reason::UnknownParty,
                        "{} has to begin with its one party key, of the type {}.", side,
                        party_type);
        }
    }
    identifier_in(block.child(eb, "Service"), "a Service");
    identifier_in(block.child(eb, "Action"), "an Action");
    const auto& data = block.child(eb, "MessageData");
    require_single(data, {"MessageId", "Timestamp", "RefToMessageId", "TimeToLive"});
    if (const auto& ref = data.child(eb, "RefToMessageId"); !ref.token().empty()) {
        identifier_in(ref, "a RefToMessageId");
    }
    const auto& end = data.child(eb, "TimeToLive");
    if (!parse_rfc3339(data.child(eb, "Timestamp").token()) ||
        (end.exists() && !parse_rfc3339(end.token()))) {
        throw Error(Reason::MalformedSoap,
                    "Write the Timestamp and any TimeToLive as 2021-06-10T08:00:00Z.");
    }
}

void check_ebxml_block(const xml::Element& block) {
    if (trim(block.attribute("version", eb)) != "2.0") {
        throw Error(Reason::UnsupportedAction, "Only version 2.0 of {} is supported.",
                    excerpt(block.name));
    }
    const auto is_signed = trim(block.attribute("signed", eb));
    // MHS 2.5.2, points 8 and 9, rule out message ordering and signatures.
    if (block.name == "MessageOrder" || is_signed == "true" || is_signed == "1") {
        throw Error(Reason::UnsupportedAction,
                    "Message order and signed acknowledgments are not supported.");
    }
    if (block.name == "MessageHeader") {
        check_message_header(block);
    } else if (block.name != "AckRequested" && block.name != "SyncReply" &&
               block.name != "Acknowledgment" && block.name != "ErrorList") {
        require_optional(block);
    }
}

}  // namespace

std::string ErrorList::describe() const {
    return fmt::format("the {} {}: {}", is_final ? "error" : "warning", code, description);
}

bool is_ebxml(const xml::Element& envelope) {
    return message_header_of(envelope).exists();
}

std::string author_of(const xml::Element& envelope) {
    return id_of(message_header_of(envelope).child(eb, "From")).token();
}

Header read_header(const xml::Element& envelope) {
    require_single(header_of(envelope), {"MessageHeader"});
    const auto& block = message_header_of(envelope);
    const auto& data = block.child(eb, "MessageData");
    return {.from = party_in(block.child(eb, "From")),
            .to = party_in(block.child(eb, "To")),
            .cpa_id = identifier_in(block.child(eb, "CPAId"), "a CPAId"),
            .conversation_id = identifier_in(block.child(eb, "ConversationId"), "a ConversationId"),
            .interaction = {block.child(eb, "Service").token(), block.child(eb, "Action").token()},
            .message_id = identifier_in(data.child(eb, "MessageId"), "a MessageId"),
            .timestamp = parse_rfc3339(data.child(eb, "Timestamp").token()).value_or(Time()),
            .ref_to = data.child(eb, "RefToMessageId").token(),
            .time_to_live = parse_rfc3339(data.child(eb, "TimeToLive").token()),
            .requests = requests_in(envelope)};
}

void check_blocks(const xml::Element& envelope, Role role) {
    for (const auto& block : header_of(envelope).children) {
        const auto actor = ebxml_actor_of(block);
        if (block.namespace_uri == eb.uri) {
            check_ebxml_block(block);
        } else if (actor == Actor::NextHop || (actor && role == Role::Receiver)) {
            require_optional(block);
        }
    }
}

std::vector<Reference> read_manifest(const xml::Element& envelope) {
    // Anything beside the Manifest would be acknowledged but not delivered (MHS 2.5.6).
    const auto& content = body_of(envelope).children;
    if (content.size() != 1 || !content.front().is(eb, "Manifest")) {
        throw Error(Reason::MalformedSoap, "The Body has to hold one Manifest and nothing else.");
    }
    std::vector<Reference> references;
    for (const auto* element : content.front().all(eb, "Reference")) {
        Reference reference{std::string(trim(element->attribute("href", xlink))),
                            std::string(trim(element->attribute("id", eb))),
                            element->child(eb, "Description").token()};
        if (reference.href.empty() || reference.href.size() + reference.id.size() > 2048 ||
            reference.description.size() > max_description_bytes ||
            references.size() == mime::max_parts) {
            throw Error(Reason::MalformedSoap,
                        "A Manifest may have {} references, each with a short xlink:href and a "
                        "Description of up to {} bytes.",
                        mime::max_parts, max_description_bytes);
        }
        references.push_back(std::move(reference));
    }
    return references;
}

std::optional<Acknowledgment> acknowledgment_in(const xml::Element& envelope) {
    const auto& block = header_of(envelope).child(eb, "Acknowledgment");
    const auto actor = block.exists() ? ebxml_actor_of(block) : std::nullopt;
    return actor ? std::optional(Acknowledgment{*actor, block.child(eb, "RefToMessageId").token()})
                 : std::nullopt;
}

std::optional<ErrorList> errors_in(const xml::Element& envelope) {
    const auto& block = header_of(envelope).child(eb, "ErrorList");
    if (!block.exists()) {
        return std::nullopt;
    }
    ErrorList list{
        .is_final = !equals_ignoring_case(trim(block.attribute("highestSeverity", eb)), "Warning"),
        .code = std::string(trim(block.child(eb, "Error").attribute("errorCode", eb)))};
    std::vector<std::string> descriptions;
    for (const auto* error : block.all(eb, "Error")) {
        list.is_final |= equals_ignoring_case(trim(error->attribute("severity", eb)), "Error");
        descriptions.push_back(error->child(eb, "Description").token());
    }
    list.description = join(descriptions, "; ");
    return list;
}

}  // namespace hisp::mhs
