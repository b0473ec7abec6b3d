#include "hisp/formats/mhd/items.h"

#include <algorithm>

#include <fmt/format.h>

#include "base/text.h"
#include "hisp/formats/mhd/uris.h"
#include "hisp/formats/xds/item.h"
#include "hisp/formats/xds/patients.h"
#include "hisp/formats/xds/systems.h"

namespace hisp::mhd {
namespace {

using xds::Attribute;
using xds::escape_v2;
using xds::Item;
using xds::Kind;

std::string words_of(JsonView list, std::size_t first = 0) {
    std::vector<std::string> words;
    const auto items = list.items();
    for (std::size_t at = first; at < items.size(); ++at) {
        words.push_back(items[at].text());
    }
    return join(words, " ");
}

JsonView name_of(JsonView person) {
    const auto official = person["name"].with("use", "official");
    return official.exists() ? official : person["name"].first();
}

xds::Term as_term(JsonView identifier) {
    return {identifier["value"].text(), xds::scheme_of(identifier["system"].text())};
}

/// Ranks a patient's identifiers, because XDS has room for one and wants its authority as an OID. A
/// social security number is too confidential to stand for a patient who has any other.
int fitness_for_xds(const xds::Term& identifier) {
    if (identifier.scheme == xds::us_ssn_scheme) {
        return 0;
    }
    return xds::is_oid(identifier.scheme) ? 2 : 1;
}

void add_patient_ids(Item& item, JsonView identifiers) {
    for (const auto& identifier : identifiers.items()) {
        if (auto term = as_term(identifier); !term.value.empty()) {
            item.properties.push_back({Attribute::PatientId, std::move(term)});
        }
    }
    if (const auto all = item.terms(Attribute::PatientId); !all.empty()) {
        item.patient = xds::as_cx(*std::ranges::max_element(all, {}, fitness_for_xds));
    }
}

// Maps a FHIR Identifier to an XDS uniqueId (ITI TF-2 Appendix Z.9.1.1).
std::string unique_id_of(JsonView identifier) {
    const auto [value, scheme, display] = as_term(identifier);
    return scheme.empty() || scheme == uri_system ? xds::without_oid_prefix(value)
                                                  : scheme + '^' + value;
}

/// Writes a person as an HL7 v2 XCN: id^family^given^further^suffix^prefix.
std::string as_xcn(JsonView person, JsonView reference) {
    const auto name = name_of(person);
    const auto id = (person.exists() ? person : reference)["identifier"].first()["value"].text();
    std::string family;
    for (const auto& candidate : {name["family"], name["text"], name, reference["display"]}) {
        family = family.empty() ? candidate.text() : family;
    }
    auto xcn =
        fmt::format("{}^{}^{}^{}^{}^{}", escape_v2(id), escape_v2(family),
                    escape_v2(name["given"].first().text()), escape_v2(words_of(name["given"], 1)),
                    escape_v2(words_of(name["suffix"])), escape_v2(words_of(name["prefix"])));
    return xcn.erase(xcn.find_last_not_of('^') + 1);
}

class ItemReader {
public:
    ItemReader(JsonView resource, References& references)
        : resource_(resource), references_(references) {}

    Item read(const std::string& type) {
        read_subject();
        if (type == "DocumentReference") {
            read_document();
        } else if (type == "List") {
            read_list();
        } else {
            item_.kind = Kind::Other;
            item_.title = type;
        }
        add(Attribute::Status, resource_["status"].text());
        for (const auto& identifier : resource_["identifier"].items()) {
            if (const auto value = identifier["value"].text();
                value.starts_with("urn:uuid:") && identifier["use"].text() != "usual") {
                item_.id = value;
            } else if (item_.unique_id.empty() && item_.kind != Kind::Document) {
                item_.unique_id = unique_id_of(identifier);
            }
        }
        return std::move(item_);
    }

private:
    JsonView follow(JsonView reference) const { return references_.follow(reference, resource_); }

    void add(Attribute attribute, std::string value) {
        if (!value.empty()) {
            item_.properties.push_back({attribute, {std::move(value)}});
        }
    }

    void add_coding(Attribute attribute, JsonView coding) {
        if (const auto code = coding["code"].text(); !code.empty()) {
            item_.properties.push_back(
                {attribute,
                 {code, xds::scheme_of(coding["system"].text()), coding["display"].text()}});
        }
    }

    void add_codes(Attribute attribute, JsonView concepts) {
        for (const auto& one : concepts.items()) {
            for (const auto& coding : one["coding"].items()) {
                add_coding(attribute, coding);
            }
        }
    }

    std::string person_of(JsonView reference) const {
        const auto target = follow(reference);
        const bool is_role = target["resourceType"].text() == "PractitionerRole";
        return is_role ? as_xcn(follow(target["practitioner"]), target["practitioner"])
                       : as_xcn(target, reference);
    }

    void add_author(JsonView reference) {
        add(Attribute::Author, person_of(reference));
        add(Attribute::AuthorReference, reference["reference"].text());
    }

    void read_subject() {
        const auto subject = resource_["subject"];
        if (const auto patient = follow(subject); patient["resourceType"].text() == "Patient") {
            item_ = read_patient(patient);
        }
        add_patient_ids(item_, subject["identifier"]);
        const auto described = read_patient(follow(resource_["context"]["sourcePatientInfo"]));
        for (const auto& identifier : described.terms(Attribute::PatientId)) {
            item_.properties.push_back({Attribute::SourcePatientId, identifier});
        }
        if (item_.patient_name.empty()) {
            item_.patient_name =
                described.patient_name.empty() ? subject["display"].text() : described.patient_name;
            item_.birth_date = item_.birth_date.empty() ? described.birth_date : item_.birth_date;
        }
    }

    void read_document() {
        const auto context = resource_["context"];
        const auto attachment = resource_["content"].first()["attachment"];
        item_.kind = Kind::Document;
        item_.unique_id = unique_id_of(resource_["masterIdentifier"]);
        item_.title =
            (attachment["title"].exists() ? attachment["title"] : resource_["description"]).text();
        item_.created =
            (attachment["creation"].exists() ? attachment["creation"] : resource_["date"])
                .text()
                .substr(0, 10);
        add_codes(Attribute::Class, resource_["category"]);
        add_codes(Attribute::Type, resource_["type"]);
        add_codes(Attribute::Confidentiality, resource_["securityLabel"]);
        add_codes(Attribute::Event, context["event"]);
        add_codes(Attribute::FacilityType, context["facilityType"]);
        add_codes(Attribute::PracticeSetting, context["practiceSetting"]);
        for (const auto& content : resource_["content"].items()) {
            add_coding(Attribute::Format, content["format"]);
        }
        for (const auto& author : resource_["author"].items()) {
            add_author(author);
        }
        for (const auto& related : context["related"].items()) {
            add(Attribute::ReferenceId, related["identifier"]["value"].exists()
                                            ? xds::as_cx(as_term(related["identifier"]))
                                            : "");
        }
    }

    void read_list() {
        const auto codings = resource_["code"]["coding"];
        const auto unless_a_set =
            codings.with("code", "folder").exists() ? Kind::Folder : Kind::Other;
        item_.kind =
            codings.with("code", "submissionset").exists() ? Kind::SubmissionSet : unless_a_set;
        item_.title = resource_["title"].text();
        item_.created = resource_["date"].text().substr(0, 10);
        add_author(resource_["source"]);
        for (const auto& extension : resource_["extension"].items()) {
            if (const auto url = extension["url"].text(); url == source_id_extension) {
                add(Attribute::SourceId,
                    xds::without_oid_prefix(extension["valueIdentifier"]["value"].text()));
            } else if (url == recipient_extension) {
                add_recipient(extension["valueReference"]);
            }
        }
    }

    // Adds an intendedRecipient as organisation|person|telecom (ITI TF-3 4.2.3.3.7).
    void add_recipient(JsonView reference) {
        const auto target = follow(reference);
        const bool is_organisation = target["resourceType"].text() == "Organization";
        auto text =
            is_organisation ? escape_v2(target["name"].text()) + '|' : '|' + person_of(reference);
        if (const auto email = target["telecom"].with("system", "email")["value"].text();
            !email.empty()) {
            text += "|^^Internet^" + escape_v2(email);
        }
        add(Attribute::IntendedRecipient, text.erase(text.find_last_not_of('|') + 1));
        add(Attribute::RecipientReference, reference["reference"].text());
    }

    JsonView resource_;
    References& references_;
    Item item_;
};

}  // namespace

xds::Item read_patient(JsonView patient) {
    Item item{.kind = Kind::Patient, .birth_date = patient["birthDate"].text()};
    const auto name = name_of(patient);
    item.patient_name = collapse_spaces(words_of(name["given"]) + ' ' + name["family"].text());
    if (item.patient_name.empty()) {
        item.patient_name = name["text"].text();
    }
    add_patient_ids(item, patient["identifier"]);
    return item;
}

xds::Item read_item(JsonView resource, References& references) {
    const auto type = resource["resourceType"].text();
    if (type == "Patient") {
        return read_patient(resource);
    }
    return ItemReader(resource, references).read(type);
}

std::string_view resource_type_of(xds::Kind kind) {
    if (kind == Kind::Document) {
        return "DocumentReference";
    }
    return kind == Kind::Patient ? "Patient" : "List";
}

}  // namespace hisp::mhd
