#include "hisp/doors/fhircast/contexts.h"

#include <algorithm>
#include <map>

#include "base/error.h"
#include "base/ids.h"
#include "base/text.h"

namespace hisp::fhircast {
namespace {

namespace json = boost::json;

constexpr std::string_view version_key = "context.versionId";
constexpr std::size_t most_changes = 1000;

struct Name {
    std::string type;
    std::string id;
};

/// Takes the type and the id from a URL that ends in `Type/id`.
Name name_in(std::string_view reference) {
    const auto segments = split(reference.substr(0, reference.find("/_history/")), '/');
    return segments.size() < 2
               ? Name()
               : Name{std::string(segments[segments.size() - 2]), std::string(segments.back())};
}

Name name_of(JsonView resource) {
    return {resource["resourceType"].text(), resource["id"].text()};
}

Name anchor_of(const Event& event) {
    for (const auto& item : event.context().items()) {
        auto name = item["resource"].exists() ? name_of(item["resource"])
                                              : name_in(item["reference"]["reference"].text());
        if (to_lower(name.type) == event.name.anchor_type() && !name.id.empty()) {
            return name;
        }
    }
    throw Error(
        Reason::InvalidArgument,
        "The context of {} needs a resource of that type with its id, or a reference to one.",
        event.name.str());
}

JsonView patient_in(JsonView context) {
    return context.with("key", "patient")["resource"];
}

/// Returns the id of the Patient that a context contains, or else of the one that it refers to.
std::string patient_named_in(JsonView context) {
    auto id = patient_in(context)["id"].text();
    for (const auto& item : context.items()) {
        for (const auto& reference : {item["reference"], item["resource"]["subject"]}) {
            const auto name = name_in(reference["reference"].text());
            id = id.empty() && name.type == "Patient" ? name.id : id;
        }
    }
    return id;
}

json::object& members_of(Event& event) {
    return event.message.at("event").as_object();
}

void require_room(std::size_t bytes, std::size_t room) {
    if (bytes > room) {
        throw Error(Reason::MessageTooLarge,
                    "The hub has no room for more in this topic. Close what is no longer needed.");
    }
}

/// Returns the JSON of each resource in an update, by `Type/id`. It is empty for a deletion.
std::map<std::string, std::string> changes_in(const Event& event) {
    const auto items = event.context().items();
    const auto bundle = event.context().with("key", "updates")["resource"];
    if (bundle["resourceType"].text() != "Bundle" || bundle["type"].text() != "transaction" ||
        std::ranges::count(items, "updates", [](JsonView item) { return item["key"].text(); }) !=
            1) {
        throw Error(Reason::InvalidArgument,
                    "An update needs one transaction Bundle under the key updates.");
    }
    const auto entries = bundle["entry"].items();
    if (entries.size() > most_changes) {
        throw Error(Reason::MessageTooLarge, "The Bundle is over the limit of {} entries.",
                    most_changes);
    }
    std::map<std::string, std::string> changes;
    for (const auto& entry : entries) {
        const auto method = entry["request"]["method"].text();
        auto name = name_of(entry["resource"]);
        for (const auto& url : {entry["fullUrl"], entry["request"]["url"]}) {
            name = method == "DELETE" && name.id.empty() ? name_in(url.text()) : name;
        }
        if ((method != "PUT" && method != "DELETE") || name.type.empty() || name.id.empty() ||
            !changes
                 .emplace(name.type + '/' + name.id,
                          method == "PUT" ? print_json(entry["resource"].value()) : "")
                 .second) {
            throw Error(Reason::InvalidArgument,
                        "Each entry is the PUT of a resource with its id, or the DELETE of a "
                        "fullUrl Type/id, and no resource comes twice.");
        }
    }
    return changes;
}

}  // namespace

OutgoingEvent Contexts::apply(Event event, std::size_t room) {
    const auto verb = event.name.verb();
    if (event.name.is("Home-open")) {
        return go_home(event, room);
    }
    if (event.name.is("UserLogout")) {
        *this = {};
    } else if (verb == EventName::Verb::Open) {
        return open(std::move(event), room);
    } else if (verb == EventName::Verb::Close) {
        close(event);
    } else if (verb == EventName::Verb::Update) {
        update(event, room);
    }
    return as_outgoing(event);
}

std::vector<Contexts::Open>::iterator Contexts::find(const Event& event) {
    const auto anchor = anchor_of(event);
    return std::ranges::find_if(open_, [&](const Open& candidate) {
        return equals_ignoring_case(candidate.type, anchor.type) && candidate.id == anchor.id;
    });
}

OutgoingEvent Contexts::open(Event event, std::size_t room) {
    auto [type, id] = anchor_of(event);
    const auto version = random_uuid();
    members_of(event)[version_key] = version;
    Open opened{as_outgoing(event), std::move(type), std::move(id), version,
                patient_in(event.context())["id"].text()};
    // A context that is opened again keeps its shared content.
    const auto known = find(event);
    const auto is_known = [&](const Open& one) { return known != open_.end() && &one == &*known; };
    std::size_t spare = 0;
    for (const auto& one : open_) {
        spare += is_known(one) || one.content.empty() ? one.event.text->size() : 0;
    }
    require_room(opened.bytes(), room + spare);
    const auto most_bytes = bytes() + room;
    if (known != open_.end()) {
        opened.content = std::move(known->content);
        open_.erase(known);
    } else if (open_.size() == most_open) {
        open_.erase(open_.begin());
    }
    home_.reset();
    // Old contexts without content make room, because some EHRs open the next patient without a
    // close and must not be stuck with the last one.
    while (bytes() + opened.bytes() > most_bytes) {
        open_.erase(
            std::ranges::find_if(open_, [](const Open& one) { return one.content.empty(); }));
    }
    has_current_ = true;
    patient_ = patient_named_in(event.context());
    return open_.emplace_back(std::move(opened)).event;
}

OutgoingEvent Contexts::go_home(const Event& event, std::size_t room) {
    auto outgoing = as_outgoing(event);
    home_ = outgoing.text->size() <= room ? std::optional(outgoing) : std::nullopt;
    has_current_ = false;
    patient_.clear();
    return outgoing;
}

void Contexts::close(const Event& event) {
    if (event.name.is("Patient-close") && anchor_of(event).id == patient_) {
        patient_.clear();
    }
    if (const auto known = find(event); known != open_.end()) {
        has_current_ = has_current_ && known + 1 != open_.end();
        open_.erase(known);
    }
}

void Contexts::update(Event& event, std::size_t room) {
    auto changes = changes_in(event);
    const auto known = find(event);
    if (known == open_.end()) {
        throw Error(Reason::WrongState, "The context of this update is not open. Open it first.");
    }
    if (JsonView(event.message)["event"][version_key].text() != known->version) {
        throw Error(Reason::WrongState,
                    "The context.versionId is missing or out of date. Get the current context, and "
                    "try again.");
    }
    std::size_t added = 0;
    for (const auto& [name, resource] : changes) {
        added += resource.empty() ? 0 : name.size() + resource.size();
        room += known->content.contains(name) ? name.size() + known->content.at(name).size() : 0;
    }
    require_room(added, room);
    for (auto& [name, resource] : changes) {
        if (resource.empty()) {
            known->content.erase(name);
        } else {
            known->content[name] = std::move(resource);
        }
    }
    members_of(event)["context.priorVersionId"] = std::exchange(known->version, random_uuid());
    members_of(event)[version_key] = known->version;
}

json::value Contexts::current() const {
    if (!has_current_) {
        return json::object{{"context.type", ""}, {"context", json::array()}};
    }
    const auto& latest = open_.back();
    auto context = parse_json(*latest.event.text).at("event").at("context").as_array();
    if (!latest.content.empty()) {
        json::array entries;
        for (const auto& [name, resource] : latest.content) {
            entries.emplace_back(json::object{{"resource", parse_json(resource)}});
        }
        const json::object bundle{
            {"resourceType", "Bundle"}, {"type", "collection"}, {"entry", std::move(entries)}};
        context.emplace_back(json::object{{"key", "content"}, {"resource", bundle}});
    }
    return json::object{{"context.type", latest.type},
                        {version_key, latest.version},
                        {"context", std::move(context)}};
}

json::value Contexts::current_patient() const {
    const auto found = std::ranges::find(open_.rbegin(), open_.rend(), patient_, &Open::patient);
    if (patient_.empty() || found == open_.rend()) {
        return {};
    }
    const auto event = parse_json(*found->event.text);
    return patient_in(JsonView(event)["event"]["context"]).value();
}

std::vector<OutgoingEvent> Contexts::latest_opens() const {
    std::vector<OutgoingEvent> latest;
    for (const auto& one : open_) {
        std::erase_if(latest, [&](const OutgoingEvent& earlier) {
            return earlier.name.is(one.event.name.str());
        });
        latest.push_back(one.event);
    }
    if (home_) {
        latest.push_back(*home_);
    }
    return latest;
}

std::size_t Contexts::Open::bytes() const {
    auto sum = event.text->size();
    for (const auto& [name, resource] : content) {
        sum += name.size() + resource.size();
    }
    return sum;
}

std::size_t Contexts::bytes() const {
    auto sum = home_ ? home_->text->size() : 0;
    for (const auto& one : open_) {
        sum += one.bytes();
    }
    return sum;
}

}  // namespace hisp::fhircast
