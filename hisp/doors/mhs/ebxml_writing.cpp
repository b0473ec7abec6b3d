#include <algorithm>

#include "base/text.h"
#include "hisp/doors/mhs/ebxml.h"
#include "hisp/doors/mhs/soap11.h"
#include "hisp/doors/mhs/vocabulary.h"

namespace hisp::mhs {
namespace {

constexpr xml::Namespace hl7ebxml{"hl7ebxml", "urn:hl7-org:transport/ebXML/DSTUv1.0"};

xml::Element& add_block(xml::Element& envelope, std::string name, std::string_view actor = {}) {
    auto& block = header_of(envelope).add(eb, std::move(name));
    block.set("mustUnderstand", "1", soap).set("version", "2.0", eb);
    return actor.empty() ? block : block.set("actor", std::string(actor), soap);
}

void add_party(xml::Element& parent, std::string side, const std::string& id) {
    parent.add(std::move(side)).add("PartyId", id).set("type", std::string(party_type), eb);
}

void add_description(xml::Element& parent, const std::string& text) {
    if (!trim(text).empty()) {
        parent.add("Description", text).set("lang", "en", xml::reserved);
    }
}

void add_requests(xml::Element& envelope, const Requests& requests) {
    if (requests.ack_of_next_hop) {
        add_block(envelope, "AckRequested", next_hop_actor).set("signed", "false", eb);
    }
    if (requests.ack_of_party) {
        add_block(envelope, "AckRequested", party_actor).set("signed", "false", eb);
    }
    if (requests.sync_reply) {
        add_block(envelope, "SyncReply", next_actor);
    }
}

xml::Element& required_child(xml::Element& parent, std::string_view name) {
    const auto found = std::ranges::find_if(
        parent.children, [&](const xml::Element& child) { return child.is(eb, name); });
    return parent.children.at(found - parent.children.begin());
}

}  // namespace

// The MessageHeader follows ebMS 3.1.
xml::Element write_envelope(const Header& header) {
    auto envelope = new_envelope();
    auto& block = add_block(envelope.declare(eb), "MessageHeader");
    add_party(block, "From", header.from);
    add_party(block, "To", header.to);
    block.add("CPAId", header.cpa_id);
    block.add("ConversationId", header.conversation_id);
    block.add("Service", header.interaction.service);
    block.add("Action", header.interaction.action);
    auto& data = block.add("MessageData");
    data.add("MessageId", header.message_id);
    data.add("Timestamp", format_rfc3339(header.timestamp));
    if (!header.ref_to.empty()) {
        data.add("RefToMessageId", header.ref_to);
    }
    if (header.time_to_live) {
        data.add("TimeToLive", format_rfc3339(*header.time_to_live));
    }
    if (header.requests.duplicate_elimination) {
        block.add("DuplicateElimination");
    }
    add_requests(envelope, header.requests);
    return envelope;
}

// The Acknowledgment block follows ebMS 6.3.2.
xml::Element write_acknowledgment(const Header& header, Actor actor) {
    auto envelope = write_envelope(header);
    auto& block =
        add_block(envelope, "Acknowledgment", actor == Actor::Party ? party_actor : next_hop_actor);
    block.add("Timestamp", format_rfc3339(header.timestamp));
    block.add("RefToMessageId", header.ref_to);
    add_party(block, "From", header.from);
    return envelope;
}

// The ErrorList block follows ebMS 4.2.3.
xml::Element write_errors(const Header& header, const ErrorList& errors) {
    auto envelope = write_envelope(header);
    const std::string severity = errors.is_final ? "Error" : "Warning";
    auto& error =
        add_block(envelope, "ErrorList").set("highestSeverity", severity, eb).add("Error");
    add_description(error.set("errorCode", errors.code, eb).set("severity", severity, eb),
                    errors.description);
    return envelope;
}

// The Manifest follows MHS 2.4.2.
void add_manifest(xml::Element& envelope, const std::vector<Reference>& references,
                  std::string_view hl7_action) {
    auto& manifest = body_of(envelope).add(eb, "Manifest").declare(xlink).set("version", "2.0", eb);
    for (const auto& reference : references) {
        const bool is_hl7 = manifest.children.empty() && hl7_action.size() >= 2;
        auto& element = manifest.add("Reference").set("href", reference.href, xlink);
        if (!reference.id.empty()) {
            element.set("id", reference.id, eb);
        }
        if (is_hl7) {
            element.add("Schema")
                .set("location", "http://www.nhsia.nhs.uk/schemas/HL7-Message.xsd", eb)
                .set("version", std::string(hl7_action.substr(hl7_action.size() - 2)), eb);
        }
        add_description(element, reference.description);
        if (is_hl7) {
            element.add(hl7ebxml, "Payload")
                .set("style", "HL7")
                .set("encoding", "XML")
                .set("version", "3.0");
        }
    }
}

void restamp(xml::Element& envelope, const Header& header) {
    // A header block that was addressed to this hop is not forwarded (SOAP 1.1 4.2.2).
    std::erase_if(header_of(envelope).children, [](const xml::Element& block) {
        const auto actor = actor_of(block);
        return block.namespace_uri == eb.uri
                   ? block.name == "AckRequested" || block.name == "SyncReply"
                   : actor == next_actor || equals_ignoring_case(actor, next_hop_actor);
    });
    add_requests(envelope, header.requests);
    auto& block = required_child(header_of(envelope), "MessageHeader");
    required_child(block, "CPAId").text = header.cpa_id;
    auto& data = required_child(block, "MessageData");
    required_child(data, "MessageId").text = header.message_id;
    required_child(data, "Timestamp").text = format_rfc3339(header.timestamp);
    if (!header.ref_to.empty()) {
        required_child(data, "RefToMessageId").text = header.ref_to;
    }
}

}  // namespace hisp::mhs
