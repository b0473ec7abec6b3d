#include "hisp/atna/audit_message.h"

#include <span>

#include "base/base64.h"
#include "base/text.h"
#include "base/xml.h"
#include "hisp/core/audit/events.h"
#include "hisp/notify/transfer_kinds.h"
#include "net/ip.h"

namespace hisp::atna {
namespace {

using core::Side;

/// The space for documents in one message, which keeps it within the 8 KiB of RFC 5425 4.3.1.
constexpr std::size_t bytes_for_documents = 4500;
constexpr std::size_t markup_of_a_document = 300;

struct Code {
    std::string_view code;
    std::string_view system;
    std::string_view text;
};

constexpr Code export_event{"110106", "DCM", "Export"};
constexpr Code import_event{"110107", "DCM", "Import"};
constexpr Code query_event{"110112", "DCM", "Query"};
constexpr Code subscribe_type{"ITI-52", "IHE Transactions", "Document Metadata Subscribe"};
constexpr Code rest_event{"rest", "http://terminology.hl7.org/CodeSystem/audit-event-type",
                          "RESTful Operation"};
constexpr Code resource_subscribe_type{"ITI-110", "IHE Transactions", "Resource Subscription"};
/// IHE has no code for Direct.
/// DICOM reserves the designators that begin with 99 for private schemes.
constexpr Code direct_type{"direct", "99HISP", "Direct Message"};

const core::TransferKind mhs_message("mhs");

struct EventKind {
    Code id;
    std::string_view action;
    Code type;
    Side requestor;
    /// Whether the profile's audit table for our role lists a Human Requestor.
    bool names_the_user;
};

// Returns the audit codes of a transfer (DSUB 3.52.6.1, 3.53.5.1 and 3.54.5.1).
EventKind kind_of(const core::TransferKind& kind, Side side) {
    const bool sent = side == Side::Source;
    const auto& flow = sent ? export_event : import_event;
    const std::string_view action = sent ? "R" : "C";
    if (kind == notify::transfers::subscribe) {
        return {query_event, "C", subscribe_type, Side::Source, sent};
    }
    if (kind == notify::transfers::unsubscribe) {
        return {query_event, "D", subscribe_type, Side::Source, sent};
    }
    if (kind == notify::transfers::notify) {
        return {flow,
                action,
                {"ITI-53", "IHE Transactions", "Document Metadata Notify"},
                Side::Destination,
                !sent};
    }
    if (kind == notify::transfers::publish) {
        // Both sides record an Export: DSUB's text says so for the broker, and the publisher's
        // event has since been changed to match.
        return {export_event,
                "R",
                {"ITI-54", "IHE Transactions", "Document Metadata Publish"},
                Side::Destination,
                sent};
    }
    // DSUBm 2:3.112.14.1 asks for the events of BALP, which are RESTful operations.
    if (kind == notify::transfers::resource_subscribe) {
        return {rest_event, "C", resource_subscribe_type, Side::Source, true};
    }
    if (kind == notify::transfers::resource_update) {
        return {rest_event, "U", resource_subscribe_type, Side::Source, true};
    }
    if (kind == notify::transfers::resource_publish) {
        return {rest_event,
                "C",
                {"ITI-111", "IHE Transactions", "Resource Publish"},
                Side::Source,
                true};
    }
    if (kind == notify::transfers::resource_notify) {
        return {rest_event,
                "C",
                {"ITI-112", "IHE Transactions", "Resource Notify"},
                Side::Source,
                !sent};
    }
    if (kind == notify::transfers::resource_read) {
        return {rest_event,
                "R",
                {"read", "http://hl7.org/fhir/restful-interaction", "read"},
                Side::Source,
                true};
    }
    if (kind == mhs_message) {
        return {flow, action, {"mhs", "99HISP", "NHS MHS Message"}, Side::Source, false};
    }
    return {flow, action, direct_type, Side::Source, false};
}

void add_code(xml::Element& parent, std::string name, const Code& code) {
    parent.add(std::move(name))
        .set("csd-code", std::string(code.code))
        .set("codeSystemName", std::string(code.system))
        .set("originalText", std::string(code.text));
}

/// Returns how many of the first documents fit into one message, which names one patient at most.
std::size_t fitting_one_message(std::span<const core::DocumentName> documents) {
    std::size_t count = 0;
    for (std::size_t bytes = 0; count < documents.size() && bytes < bytes_for_documents &&
                                documents[count].patient == documents.front().patient;
         ++count) {
        bytes +=
            markup_of_a_document + documents[count].id.size() + documents[count].community.size();
    }
    return count;
}

class Writer {
public:
    Writer(const core::AuditRecord& record, Side side, const std::string& own_host)
        : record_(record),
          transfer_(record.transfer.value()),
          side_(side),
          own_host_(own_host),
          kind_(kind_of(transfer_.kind, side)) {}

    std::string write(std::span<const core::DocumentName> documents) {
        root_ = {.name = "AuditMessage"};
        add_event();
        add_participant(Side::Source, transfer_.source, {"110153", "DCM", "Source"});
        add_participant(Side::Destination, transfer_.destination, {"110152", "DCM", "Destination"});
        if (kind_.names_the_user && has_user()) {
            root_.add("ActiveParticipant")
                .set("UserID", record_.actor)
                .set("UserIsRequestor", "true");
        }
        // The source type 4 means an application server.
        root_.add("AuditSourceIdentification")
            .set("AuditSourceID", own_host_)
            .add("AuditSourceTypeCode")
            .set("csd-code", "4");
        if (const auto& patient = documents.empty() ? transfer_.patient : documents.front().patient;
            !patient.empty()) {
            add_object(patient, "1", "1", {"2", "RFC-3881", "Patient Number"});
        }
        for (const auto& document : documents) {
            auto& object = add_object(document.id, "2", "3", {"9", "RFC-3881", "Report Number"});
            if (!document.community.empty()) {
                object.add("ParticipantObjectName", document.community);
            }
        }
        if (kind_.type.code == subscribe_type.code ||
            kind_.type.code == resource_subscribe_type.code) {
            add_object("", "2", "24", kind_.type)
                .add("ParticipantObjectQuery", base64_encode(transfer_.query.value));
        }
        if (transfer_.kind == core::direct_message) {
            add_object(record_.message_id, "2", "3", {"message-id", "99HISP", "Message-ID"});
        }
        return xml::print(root_, xml::Layout::OneLine);
    }

private:
    /// Returns whether the actor is an account or an operator, and not a stranger or
    /// the server itself.
    bool has_user() const { return record_.actor.find_first_of("@:") != std::string::npos; }

    void add_event() {
        auto& event = root_.add("EventIdentification");
        // A refused request is a minor failure (4); one that was accepted and then
        // lost is serious (8).
        const bool refused = record_.event == core::events::refused.name.str() ||
                             record_.event == core::events::login_failed.name.str();
        const std::string failure = refused ? "4" : "8";
        event.set("EventActionCode", std::string(kind_.action))
            .set("EventDateTime", format_rfc3339(record_.at))
            .set("EventOutcomeIndicator", record_.reason.empty() ? "0" : failure);
        add_code(event, "EventID", kind_.id);
        add_code(event, "EventTypeCode", kind_.type);
        if (!record_.reason.empty()) {
            event.add("EventOutcomeDescription", record_.reason);
        }
    }

    void add_participant(Side side, const std::string& name, const Code& role) {
        auto& participant = root_.add("ActiveParticipant").set("UserID", name);
        if (side == side_) {
            participant.set("AlternativeUserID", std::to_string(transfer_.process));
        }
        if (side == Side::Source && !kind_.names_the_user && has_user()) {
            participant.set("UserName", record_.actor);
        }
        const auto& far_host = transfer_.far_host.empty() ? record_.client : transfer_.far_host;
        const auto& host = side == side_ || transfer_.side == Side::Both ? own_host_ : far_host;
        participant.set("UserIsRequestor", side == kind_.requestor ? "true" : "false")
            .set("NetworkAccessPointID", host)
            .set("NetworkAccessPointTypeCode", net::IpAddress::try_parse(host) ? "2" : "1");
        add_code(participant, "RoleIDCode", role);
    }

    xml::Element& add_object(const std::string& id, std::string type, std::string role,
                             const Code& id_type) {
        auto& object = root_.add("ParticipantObjectIdentification");
        if (!id.empty()) {
            object.set("ParticipantObjectID", id);
        }
        object.set("ParticipantObjectTypeCode", std::move(type))
            .set("ParticipantObjectTypeCodeRole", std::move(role));
        add_code(object, "ParticipantObjectIDTypeCode", id_type);
        return object;
    }

    const core::AuditRecord& record_;
    const core::Transfer& transfer_;
    Side side_;
    const std::string& own_host_;
    EventKind kind_;
    xml::Element root_;
};

}  // namespace

std::vector<std::string> audit_messages(const core::AuditRecord& record,
                                        const std::string& own_host) {
    const auto& transfer = record.transfer.value();
    std::vector<std::string> messages;
    for (const auto side : {Side::Source, Side::Destination}) {
        if (transfer.side != side && transfer.side != Side::Both) {
            continue;
        }
        Writer writer(record, side, own_host);
        std::span rest(transfer.documents);
        do {
            const auto count = fitting_one_message(rest);
            messages.push_back(writer.write(rest.first(count)));
            rest = rest.subspan(count);
        } while (!rest.empty());
    }
    return messages;
}

}  // namespace hisp::atna
