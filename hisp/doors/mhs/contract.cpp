#include "hisp/doors/mhs/contract.h"

#include <algorithm>
#include <set>

#include "base/error.h"
#include "base/text.h"
#include "base/unicode.h"
#include "net/guard.h"

namespace hisp::mhs {
namespace {

/// Removes each property as it is read, so that any left over can be reported as misspelt.
class PropertyReader {
public:
    explicit PropertyReader(Properties properties) : properties_(std::move(properties)) {}

    std::vector<std::string> list(const std::string& name) {
        known_.push_back(name);
        auto found = properties_.extract(name);
        return found.empty() ? std::vector<std::string>() : std::move(found.mapped());
    }

    /// Reads a property that has one value. `parse` returns an empty optional for a bad value, and
    /// `form` describes a good one in the error.
    template <class Parse>
    auto value(const std::string& name, std::string_view form, Parse parse)
        -> decltype(parse(name)) {
        const auto values = list(name);
        if (values.empty()) {
            return std::nullopt;
        }
        auto parsed = parse(std::string(trim(values.front())));
        if (!parsed || values.size() > 1) {
            throw Error(Reason::InvalidSetting, "{} cannot be {}. Write {}.", name,
                        excerpt(join(values, ", ")), form);
        }
        return parsed;
    }

    std::string text(const std::string& name, bool (*is_valid)(std::string_view),
                     std::string_view form) {
        return value(name, form,
                     [&](const std::string& text) {
                         return is_valid(text) ? std::optional(text) : std::nullopt;
                     })
            .value_or("");
    }

    std::string identifier(const std::string& name) {
        return text(name, is_identifier, "ASCII without spaces");
    }
    std::string party(const std::string& name) {
        return text(name, is_party_id, R"(a party key such as "ABC-1234")");
    }

    /// Reads a property that is one of `choices`, whose keys are in lower case.
    template <class Value>
    std::optional<Value> choice(const std::string& name, std::string_view form,
                                const std::map<std::string, Value>& choices) {
        return value(name, form, [&](const std::string& text) {
            const auto found = choices.find(to_lower(text));
            return found != choices.end() ? std::optional(found->second) : std::nullopt;
        });
    }

    Demand demand(const std::string& name) {
        return choice<Demand>(name, "always, never or perMessage",
                              {{"always", Demand::Always},
                               {"never", Demand::Never},
                               {"permessage", Demand::PerMessage}})
            .value_or(Demand::Never);
    }

    std::optional<Duration> duration(const std::string& name) {
        const auto length =
            value(name, R"(a duration such as "PT1M" or "60s")", [](const std::string& text) {
                const auto end = after_iso_duration(Time(), text);
                return end && *end >= Time() ? std::optional(*end - Time()) : parse_duration(text);
            });
        return length == Duration::zero() ? std::nullopt : length;
    }

    std::optional<net::Url> endpoint() {
        return value("endpoint", "an https URL", &net::Url::try_parse);
    }

    void require_no_more() const {
        if (!properties_.empty()) {
            throw Error(Reason::InvalidSetting, "There is no property {}. There are {}.",
                        excerpt(properties_.begin()->first), join(known_, ", "));
        }
    }

private:
    Properties properties_;
    std::vector<std::string> known_;
};

void read_actors(const std::vector<std::string>& values, Contract& contract) {
    bool names_the_party = false;
    for (const auto& value : values) {
        const auto name = to_lower(trim(std::string_view(value).substr(value.rfind(':') + 1)));
        if (name != "nextmsh" && name != "topartymsh" && name != "ignored" && !name.empty()) {
            throw Error(Reason::InvalidSetting,
                        "actor cannot be {}. Write nextMSH, toPartyMSH or a list of both.",
                        excerpt(value));
        }
        contract.next_hop_acks |= name == "nextmsh";
        names_the_party |= name == "topartymsh";
    }
    contract.party_acks = names_the_party || !contract.next_hop_acks;
}

std::optional<net::Url> provider_url(const std::string& text) {
    const auto url = net::Url::try_parse_http_too(text);
    return url && (url->scheme == net::Scheme::Https || net::is_loopback(url->host)) ? url
                                                                                     : std::nullopt;
}

}  // namespace

Contract Contract::read(Properties properties, net::ChosenBy chosen_by) {
    PropertyReader reader(std::move(properties));
    Contract contract{
        .party = reader.party("party"),
        .interaction = {reader.identifier("service"), reader.identifier("action")},
        .mode = reader.choice<Mode>("mode", "ebxml or web-service",
                                    {{"ebxml", Mode::Ebxml}, {"web-service", Mode::WebService}}),
        .cpa_id = reader.identifier("cpa_id"),
        .endpoint = reader.endpoint(),
        .chosen_by = chosen_by,
        .retries = reader
                       .value("retries", "a whole number",
                              [](const std::string& text) { return parse_unsigned(text); })
                       .value_or(0),
        .retry_interval = reader.duration("retry_interval"),
        .persist_duration = reader.duration("persist_duration"),
        .duplicate_elimination = reader.demand("duplicate_elimination"),
        .ack_requested = reader.demand("ack_requested"),
        .sync_reply =
            reader
                .choice<bool>("sync_reply_mode", "none, MSHSignalsOnly or SignalsAndResponse",
                              {{"none", false},
                               {"never", false},
                               {"mshsignalsonly", true},
                               {"signalsandresponse", true}})
                .value_or(false),
        .provider =
            reader.value("provider", "an https URL, or an http one on this machine", &provider_url),
        .response_element =
            reader.text("response_element", is_element_name, "the name of an XML element")};
    read_actors(reader.list("actor"), contract);
    reader.require_no_more();
    if (chosen_by == net::ChosenBy::Operator && !contract.mode) {
        contract.mode = contract.provider ? Mode::WebService : Mode::Ebxml;
    }
    if (contract.party.empty() || contract.interaction.service.empty() ||
        contract.interaction.action.empty() ||
        (contract.cpa_id.empty() && contract.mode != Mode::WebService)) {
        throw Error(
            Reason::InvalidSetting,
            R"(It needs party, service and action, and either cpa_id or mode = "web-service".)");
    }
    // By default, the response element is named after the action (MHS 2.6.4.2).
    if (contract.provider && contract.response_element.empty()) {
        contract.response_element = contract.interaction.action + "Response";
    } else if (contract.response_element == "none") {
        contract.response_element.clear();
    }
    if (contract.provider && !is_element_name(contract.interaction.action)) {
        throw Error(Reason::InvalidSetting,
                    "The action of a provider has to be the name of an XML element.");
    }
    return contract;
}

Requests Contract::requests(Effort effort) const {
    const auto least = effort == Effort::Full ? Demand::PerMessage : Demand::Always;
    return {.duplicate_elimination = duplicate_elimination >= least,
            .ack_of_next_hop = ack_requested >= least && next_hop_acks,
            .ack_of_party = ack_requested >= least && party_acks,
            .sync_reply = sync_reply};
}

// An interaction uses only one of the two modes (MHS 2.3).
void Contract::require_mode(Mode wanted) const {
    if (mode && mode != wanted) {
        throw Error(Reason::UnsupportedAction, "{} takes {} in {} mode only.", party,
                    interaction.str(), mode == Mode::Ebxml ? "ebXML" : "web service");
    }
}

// A message must agree with the contract that its CPAId names (ebMS 3.1.2).
void Contract::require_kept(const Header& header) const {
    require_mode(Mode::Ebxml);
    if (header.cpa_id != cpa_id) {
        throw Error(Reason::UnknownContract, "{} is not the CPAId of {} for {}.",
                    excerpt(header.cpa_id), party, interaction.str());
    }
    if ((header.requests.any_ack() && ack_requested == Demand::Never) ||
        (header.requests.duplicate_elimination && duplicate_elimination == Demand::Never)) {
        throw Error(Reason::Inconsistent, "The contract {} allows no {}.", cpa_id,
                    header.requests.any_ack() && ack_requested == Demand::Never
                        ? "AckRequested"
                        : "DuplicateElimination");
    }
}

Party Party::read(Properties properties, certs::Certificates certificates) {
    PropertyReader reader(std::move(properties));
    reader.list("certificate");
    Party party{
        .id = reader.party("id"),
        .address = reader.value("address", "an address that is hosted here", &Address::try_parse),
        .asids = reader.list("asid"),
        .organisations = reader.list("organisation"),
        .endpoint = reader.endpoint(),
        .answers_ping =
            reader.choice<bool>("ping", "true or false", {{"true", true}, {"false", false}})
                .value_or(true),
        .via = reader.party("via"),
        .certificates = std::move(certificates),
        .speaks_for = reader.list("speaks_for")};
    reader.require_no_more();
    if (party.id.empty()) {
        throw Error(Reason::InvalidSetting, "It needs an id.");
    }
    return party;
}

const Party* LocalDirectory::owner_of(const std::string& asid) const {
    const auto found = std::ranges::find_if(
        parties, [&](const Party& one) { return std::ranges::count(one.asids, asid) > 0; });
    return found != parties.end() ? &*found : nullptr;
}

bool LocalDirectory::may_use(std::string_view party_id, const std::string& asid) const {
    const auto* user = party(party_id);
    const auto* owner = owner_of(asid);
    return asid.empty() ||
           (owner != nullptr ? owner == user : user == nullptr || user->asids.empty());
}

const Party* LocalDirectory::party(std::string_view id) const {
    const auto found =
        std::ranges::find_if(parties, [&](const Party& one) { return is_same_party(one.id, id); });
    return found != parties.end() ? &*found : nullptr;
}

void LocalDirectory::check() const {
    for (const auto& one : parties) {
        if (party(one.id) != &one) {
            throw Error(Reason::InvalidSetting, "The party {} is there twice.", one.id);
        }
        // An ASID belongs to only one party (MHS 2.5.7.3).
        for (const auto& asid : one.asids) {
            if (owner_of(asid) != &one) {
                throw Error(Reason::InvalidSetting, "Two parties have the ASID {}.", excerpt(asid));
            }
        }
    }
    std::set<std::string> names;
    for (const auto& contract : contracts) {
        const auto name = fmt::format("{} for {}", contract.party, contract.interaction.str());
        if (!names.insert(to_lower(name)).second) {
            throw Error(Reason::InvalidSetting, "The contract of {} is there twice.", name);
        }
        const auto* owner = party(contract.party);
        if (owner == nullptr) {
            throw Error(Reason::InvalidSetting, "The contract of {} has no [[party]] with that id.",
                        name);
        }
        if (contract.provider && (!owner->address || contract.mode != Mode::WebService)) {
            throw Error(Reason::InvalidSetting,
                        "The contract of {} has a provider, which is for a party with an address, "
                        "in web service mode.",
                        name);
        }
    }
}

}  // namespace hisp::mhs
