
#include <algorithm>
#include <map>

#include "base/crypto.h"
#include "base/ids.h"
#include "base/text.h"
#include "hisp/doors/fhir/bundles.h"
#include "hisp/doors/fhir/filters.h"
#include "hisp/doors/fhir/operations.h"
#include "hisp/formats/mhd/primitives.h"
#include "hisp/formats/mhd/resources.h"
#include "hisp/formats/mhd/to_ebrim.h"
#include "hisp/formats/xds/item.h"
#include "hisp/formats/xds/patients.h"
#include "hisp/formats/xds/systems.h"
#include "hisp/notify/broker.h"
#include "hisp/notify/model.h"

namespace hisp::fhir {
namespace {

namespace json = boost::json;
using xds::Attribute;
using xds::Kind;

constexpr std::size_t max_entries = 1000;

struct Outcome {
    std::string location;
    bool is_new = true;
};

struct ReadBundle {
    notify::Publication publication;
    /// The outcome of each entry of the Bundle, in order.
    std::vector<Outcome> outcomes;
};

[[noreturn]] void refuse(std::size_t entry, std::string_view fault) {
    throw Error(Reason::InvalidResource, "Bundle.entry[{}] {}. Nothing is published.", entry,
                fault);
}

/// Returns the fingerprint by which a repeated Bundle is recognised. It is empty unless the sender
/// gave an Idempotency-Key or an identifier, because a FHIR POST otherwise always creates anew.
std::string fingerprint_of(const Exchange& exchange) {
    const auto name = exchange.head.headers.find("Idempotency-Key")
                          .value_or(JsonView(exchange.body)["identifier"]["value"].text());
    return name.empty() ? "" : sha256(print_json(JsonView(exchange.body)["entry"].value())) + name;
}

/// Reads the transaction Bundle of ITI-111 into the items to publish.
class TransactionReader {
public:
    TransactionReader(const Exchange& exchange, const notify::KeptPatients& patients)
        : exchange_(exchange),
          patients_(patients),
          entries_(JsonView(exchange.body)["entry"].items()) {}

    ReadBundle read() {
        const JsonView bundle(exchange_.body);
        if (bundle["resourceType"].text() != "Bundle" || bundle["type"].text() != "transaction" ||
            entries_.empty() || entries_.size() > max_entries) {
            throw Error(Reason::InvalidResource,
                        "The base takes a Bundle of the type transaction, with 1 to {} entries.",
                        max_entries);
        }
        result_.publication.fingerprint = fingerprint_of(exchange_);
        for (std::size_t at = 0; at < entries_.size(); ++at) {
            place(at);
        }
        for (auto& [location, resource] : resources_) {
            rewrite_references(resource);
        }
        auto& items = result_.publication.items;
        for (std::size_t at = 0; at < entries_.size(); ++at) {
            if (const auto& location = result_.outcomes[at].location;
                location != matched_patient_) {
                items.push_back(item_of(at, JsonView(resources_.at(location))));
            }
        }
        if (std::ranges::count(items, Kind::SubmissionSet, &xds::Item::kind) > 1) {
            throw Error(Reason::InvalidResource,
                        "A Bundle has one submission set at most. Nothing is published.");
        }
        return std::move(result_);
    }

private:
    std::optional<notify::KeptItem> kept_patient(std::string_view id) const {
        return patients_.find(id);
    }

    std::string new_id(std::size_t at) const {
        const auto& fingerprint = result_.publication.fingerprint;
        return fingerprint.empty() ? random_uuid()
                                   : uuid_for(fmt::format("{} {} {}", exchange_.caller.actor().name,
                                                          at, fingerprint));
    }

    /// Returns the id of the patient whom a conditional create finds, or else the id to create, and
    /// whether the id is new.
    std::pair<std::string, bool> place_by_condition(std::size_t at, std::string_view condition) {
        const auto fields = parse_form(condition.substr(condition.find('?') + 1));
        if (fields.size() != 1 || fields.front().first != "identifier" ||
            !contains(fields.front().second, "|")) {
            refuse(at, "has a condition other than identifier=system|value");
        }
        const auto token = read_token(fields.front().second);
        const xds::Term identifier{token.value, xds::scheme_of(token.scheme)};
        auto found = patients_.with(identifier);
        // A patient with an expiry time is only a copy that came with a single publication.
        std::erase_if(found, [](const notify::KeptItem& kept) { return kept.until.has_value(); });
        if (found.size() > 1) {
            refuse(at, "has a condition that several patients meet");
        }
        if (!found.empty()) {
            matched_patient_ = "Patient/" + found.front().item.serial;
            return {found.front().item.serial, false};
        }
        // The id is derived from the identifier, so that concurrent creates write the same record.
        const auto id = uuid_for(patients_.digest_of("record " + xds::as_cx(identifier)));
        return {kept_patient(id) ? new_id(at) : id, true};
    }

    /// Returns the id of the Bundle's Patient, and whether the id is new.
    std::pair<std::string, bool> place_patient(std::size_t at, JsonView request) {
        if (std::exchange(has_patient_, true)) {
            refuse(at, "is a second Patient");
        }
        const auto condition = request["ifNoneExist"].text();
        if (request["method"].text() == "PUT") {
            const auto id = exchange_.base.patient_in(request["url"].text());
            if (!mhd::is_valid("id", id) || id != entries_[at]["resource"]["id"].text()) {
                refuse(at, "needs the url Patient/ID, with the id of its resource");
            }
            result_.publication.maintains_patient = true;
            return {id, !kept_patient(id)};
        }
        result_.publication.maintains_patient = !condition.empty();
        return condition.empty() ? std::pair(new_id(at), true) : place_by_condition(at, condition);
    }

    void place(std::size_t at) {
        const auto entry = entries_[at];
        const auto type = entry["resource"]["resourceType"].text();
        const auto method = entry["request"]["method"].text();
        const bool is_patient = type == "Patient";
        if (!is_patient && type != "DocumentReference" && type != "List") {
            refuse(at, "is no DocumentReference, List or Patient");
        }
        if (method != "POST" && !(is_patient && method == "PUT")) {
            refuse(at, "needs the method POST. Only a Patient can be updated");
        }
        if (!is_patient && entry["request"]["ifNoneExist"].exists()) {
            refuse(at, "has a condition, which only a Patient may have");
        }
        const auto [id, is_new] =
            is_patient ? place_patient(at, entry["request"]) : std::pair(new_id(at), true);
        const auto location = type + '/' + id;
        if (entry["fullUrl"].exists() &&
            !locations_.emplace(entry["fullUrl"].text(), location).second) {
            refuse(at, "has the fullUrl of another entry");
        }
        // A relative reference means the entry whose fullUrl ends in it (FHIR Bundle 2.36.4.1).
        if (const auto named = type + '/' + entry["resource"]["id"].text();
            entry["fullUrl"].text().ends_with('/' + named)) {
            locations_.emplace(named, location);
        }
        if (location != matched_patient_) {
            auto& resource = resources_[location] = entry["resource"].value();
            resource.as_object()["id"] = id;
        }
        result_.outcomes.push_back({location, is_new});
    }

    void rewrite_references(json::value& value) const {
        if (auto* array = value.if_array()) {
            std::ranges::for_each(*array, [this](json::value& item) { rewrite_references(item); });
        } else if (auto* object = value.if_object()) {
            for (auto& member : *object) {
                const auto text = JsonView(member.value()).text();
                if (member.key() == "reference" && !text.empty()) {
                    member.value() = locations_.contains(text) ? locations_.at(text)
                                                               : exchange_.base.relative(text);
                }
                rewrite_references(member.value());
            }
        }
    }

    /// Resolves a reference to a resource in this Bundle, or to a Patient of an earlier one.
    JsonView find(const std::string& reference) {
        if (!resources_.contains(reference) && reference.starts_with("Patient/")) {
            if (const auto kept = kept_patient(exchange_.base.patient_in(reference))) {
                resources_[reference] = parse_json(kept->item.as_resource);
            }
        }
        const auto found = resources_.find(reference);
        return found != resources_.end() ? JsonView(found->second) : JsonView();
    }

    xds::Item item_of(std::size_t at, JsonView resource) {
        auto item = mhd::read_item(resource, references_);
        item.serial = resource["id"].text();
        item.as_resource = print_json(resource.value());
        if (item.kind == Kind::Other) {
            refuse(at, "is a List whose code is neither submissionset nor folder");
        }
        if (item.kind == Kind::Patient) {
            return item;
        }
        const auto subject = resource["subject"]["reference"].text();
        if (subject.starts_with("urn:")) {
            refuse(at, "has a subject that is no entry of the Bundle");
        }
        if (!subject.empty() && !subject.starts_with('#')) {
            item.properties.push_back(
                {Attribute::PatientReference, {exchange_.base.patient_in(subject)}});
            const auto patient = find(subject);
            item.patient_resource =
                patient["resourceType"].text() == "Patient" ? print_json(patient.value()) : "";
        }
        item.id = item.id.empty() ? "urn:uuid:" + item.serial : item.id;
        item.as_published = mhd::to_ebrim(item, resource, references_);
        // Each item holds a copy of its patient, so a small Bundle could take much memory.
        bytes_ += item.as_published.size() + item.patient_resource.size();
        if (bytes_ > most_bytes) {
            throw Error(Reason::MessageTooLarge,
                        "With its patient in each, the entries are over the limit of {} MiB. "
                        "Publish them apart.",
                        most_bytes >> 20U);
        }
        return item;
    }

    static constexpr std::size_t most_bytes = std::size_t{32} << 20U;

    const Exchange& exchange_;
    const notify::KeptPatients& patients_;
    std::vector<JsonView> entries_;
    ReadBundle result_;
    /// The location of each resource here, by the references that the Bundle uses for it.
    std::map<std::string, std::string> locations_;
    /// The resources that have been read, by their location here.
    std::map<std::string, json::value> resources_;
    mhd::References references_{[this](const std::string& reference) { return find(reference); }};
    /// The location of the Patient that a conditional create has found. It is left unchanged.
    std::string matched_patient_;
    bool has_patient_ = false;
    std::size_t bytes_ = 0;
};

json::value response_to(const ReadBundle& transaction, notify::Novelty novelty) {
    json::array entries;
    for (const auto& [location, is_new] : transaction.outcomes) {
        const auto* status = is_new && novelty == notify::Novelty::New ? "201 Created" : "200 OK";
        entries.emplace_back(
            json::object{{"response", json::object{{"status", status}, {"location", location}}}});
    }
    return json::object{{"resourceType", "Bundle"},
                        {"type", "transaction-response"},
                        {"entry", std::move(entries)}};
}

}  // namespace

Task<Answer> publish(Exchange& exchange) {
    ReadBundle transaction;
    exchange.broker.read_patients(exchange.caller, [&](const notify::KeptPatients& patients) {
        transaction = TransactionReader(exchange, patients).read();
    });
    const auto novelty = co_await exchange.broker.publish(exchange.caller, transaction.publication,
                                                          exchange.transfer);
    Answer answer{response_to(transaction, novelty)};
    co_return answer;
}

}  // namespace hisp::fhir
