#include "hisp/formats/mhd/shapes.h"

#include <algorithm>
#include <array>
#include <map>

#include "base/text.h"

namespace hisp::mhd {
namespace {

/// A field is `name:Type`, with `!` if it is required, `*` if it repeats, and `=a|b` for its codes.
/// A choice is `name:Type|Type`, and `any` stands for the types of an extension's value.
struct Definition {
    std::string_view name;
    std::string_view base;
    std::string_view fields;
};

constexpr std::string_view element = "id:string extension:Extension*";
constexpr std::string_view backbone = "id:string extension:Extension* modifierExtension:Extension*";
constexpr std::string_view resource = "id:id meta:Meta implicitRules:uri language:code";
constexpr std::string_view domain_resource =
    "id:id meta:Meta implicitRules:uri language:code text:Narrative contained:Resource* "
    "extension:Extension* modifierExtension:Extension*";
constexpr std::string_view any =
    "base64Binary|boolean|canonical|code|date|dateTime|decimal|id|instant|integer|markdown|oid|"
    "positiveInt|string|time|unsignedInt|uri|url|uuid|Address|Annotation|Attachment|"
    "CodeableConcept|"
    "Coding|ContactPoint|HumanName|Identifier|Period|Quantity|Range|Reference";

constexpr auto definitions = std::to_array<Definition>({
    {"Element", element, ""},
    {"Extension", element, "url:uri! value:any"},
    {"Narrative", element, "status:code!=generated|extensions|additional|empty div:xhtml!"},
    {"Meta", element,
     "versionId:id lastUpdated:instant source:uri profile:canonical* security:Coding* tag:Coding*"},
    {"Coding", element, "system:uri version:string code:code display:string userSelected:boolean"},
    {"CodeableConcept", element, "coding:Coding* text:string"},
    {"Identifier", element,
     "use:code=usual|official|temp|secondary|old type:CodeableConcept system:uri value:string "
     "period:Period assigner:Reference"},
    {"Reference", element, "reference:string type:uri identifier:Identifier display:string"},
    {"Period", element, "start:dateTime end:dateTime"},
    {"Quantity", element, "value:decimal comparator:code unit:string system:uri code:code"},
    {"Range", element, "low:Quantity high:Quantity"},
    {"Annotation", element, "author:Reference|string time:dateTime text:markdown!"},
    {"Attachment", element,
     "contentType:code language:code data:base64Binary url:url size:unsignedInt hash:base64Binary "
     "title:string creation:dateTime"},
    {"HumanName", element,
     "use:code=usual|official|temp|nickname|anonymous|old|maiden text:string family:string "
     "given:string* prefix:string* suffix:string* period:Period"},
    {"ContactPoint", element,
     "system:code=phone|fax|email|pager|url|sms|other value:string "
     "use:code=home|work|temp|old|mobile rank:positiveInt period:Period"},
    {"Address", element,
     "use:code=home|work|temp|old|billing type:code=postal|physical|both text:string line:string* "
     "city:string district:string state:string postalCode:string country:string period:Period"},

    {"Bundle", resource,
     "identifier:Identifier type:code! timestamp:instant total:unsignedInt link:Bundle.link* "
     "entry:Bundle.entry*"},
    {"Bundle.link", backbone, "relation:string! url:uri!"},
    {"Bundle.entry", backbone,
     "link:Bundle.link* fullUrl:uri resource:Resource search:Bundle.search request:Bundle.request "
     "response:Bundle.response"},
    {"Bundle.search", backbone, "mode:code score:decimal"},
    {"Bundle.request", backbone,
     "method:code! url:uri! ifNoneMatch:string ifModifiedSince:instant ifMatch:string "
     "ifNoneExist:string"},
    {"Bundle.response", backbone,
     "status:string! location:uri etag:string lastModified:instant outcome:Resource"},
    {"Parameters", resource, "parameter:Parameters.parameter*"},
    {"Parameters.parameter", backbone,
     "name:string! value:any resource:Resource part:Parameters.parameter*"},
    {"OperationOutcome", domain_resource, "issue:OperationOutcome.issue!*"},
    {"OperationOutcome.issue", backbone,
     "severity:code! code:code! details:CodeableConcept diagnostics:string location:string* "
     "expression:string*"},

    {"Subscription", domain_resource,
     "status:code!=requested|active|error|off contact:ContactPoint* end:instant reason:string! "
     "criteria:string! error:string channel:Subscription.channel!"},
    {"Subscription.channel", backbone, "type:code! endpoint:url payload:code header:string*"},
    {"SubscriptionStatus", domain_resource,
     "status:code type:code! eventsSinceSubscriptionStart:string "
     "notificationEvent:SubscriptionStatus.event* subscription:Reference! topic:canonical "
     "error:CodeableConcept*"},
    {"SubscriptionStatus.event", backbone,
     "eventNumber:string! timestamp:instant focus:Reference additionalContext:Reference*"},

    {"DocumentReference", domain_resource,
     "masterIdentifier:Identifier identifier:Identifier* "
     "status:code!=current|superseded|entered-in-error "
     "docStatus:code=preliminary|final|amended|entered-in-error type:CodeableConcept "
     "category:CodeableConcept* subject:Reference date:instant author:Reference* "
     "authenticator:Reference custodian:Reference relatesTo:DocumentReference.relatesTo* "
     "description:string securityLabel:CodeableConcept* content:DocumentReference.content!* "
     "context:DocumentReference.context"},
    {"DocumentReference.relatesTo", backbone,
     "code:code!=replaces|transforms|signs|appends target:Reference!"},
    {"DocumentReference.content", backbone, "attachment:Attachment! format:Coding"},
    {"DocumentReference.context", backbone,
     "encounter:Reference* event:CodeableConcept* period:Period facilityType:CodeableConcept "
     "practiceSetting:CodeableConcept sourcePatientInfo:Reference related:Reference*"},
    {"List", domain_resource,
     "identifier:Identifier* status:code!=current|retired|entered-in-error "
     "mode:code!=working|snapshot|changes title:string code:CodeableConcept subject:Reference "
     "encounter:Reference date:dateTime source:Reference orderedBy:CodeableConcept "
     "note:Annotation* entry:List.entry* emptyReason:CodeableConcept"},
    {"List.entry", backbone, "flag:CodeableConcept deleted:boolean date:dateTime item:Reference!"},

    {"Patient", domain_resource,
     "identifier:Identifier* active:boolean name:HumanName* telecom:ContactPoint* "
     "gender:code=male|female|other|unknown birthDate:date deceased:boolean|dateTime "
     "address:Address* maritalStatus:CodeableConcept multipleBirth:boolean|integer "
     "photo:Attachment* contact:Patient.contact* communication:Patient.communication* "
     "generalPractitioner:Reference* managingOrganization:Reference link:Patient.link*"},
    {"Patient.contact", backbone,
     "relationship:CodeableConcept* name:HumanName telecom:ContactPoint* address:Address "
     "gender:code=male|female|other|unknown organization:Reference period:Period"},
    {"Patient.communication", backbone, "language:CodeableConcept! preferred:boolean"},
    {"Patient.link", backbone, "other:Reference! type:code!=replaced-by|replaces|refer|seealso"},
    {"RelatedPerson", domain_resource,
     "identifier:Identifier* active:boolean patient:Reference! relationship:CodeableConcept* "
     "name:HumanName* telecom:ContactPoint* gender:code=male|female|other|unknown birthDate:date "
     "address:Address* photo:Attachment* period:Period communication:Patient.communication*"},
    {"Practitioner", domain_resource,
     "identifier:Identifier* active:boolean name:HumanName* telecom:ContactPoint* address:Address* "
     "gender:code=male|female|other|unknown birthDate:date photo:Attachment* "
     "qualification:Practitioner.qualification* communication:CodeableConcept*"},
    {"Practitioner.qualification", backbone,
     "identifier:Identifier* code:CodeableConcept! period:Period issuer:Reference"},
    {"Organization", domain_resource,
     "identifier:Identifier* active:boolean type:CodeableConcept* name:string alias:string* "
     "telecom:ContactPoint* address:Address* partOf:Reference contact:Organization.contact* "
     "endpoint:Reference*"},
    {"Organization.contact", backbone,
     "purpose:CodeableConcept name:HumanName telecom:ContactPoint* address:Address"},

    // Of the next types we accept only the elements that say who an author is.
    {"PractitionerRole", domain_resource,
     "identifier:Identifier* active:boolean period:Period practitioner:Reference "
     "organization:Reference code:CodeableConcept* specialty:CodeableConcept* location:Reference* "
     "healthcareService:Reference* telecom:ContactPoint* endpoint:Reference*"},
    {"Device", domain_resource,
     "identifier:Identifier* status:code=active|inactive|entered-in-error|unknown "
     "manufacturer:string serialNumber:string deviceName:Device.name* modelNumber:string "
     "type:CodeableConcept owner:Reference contact:ContactPoint* url:uri"},
    {"Device.name", backbone, "name:string! type:code!"},

    // The types from here on are only written, never read.
    {"Basic", domain_resource, "code:CodeableConcept!"},
    {"SubscriptionTopic", domain_resource,
     "url:uri! title:string status:code! resourceTrigger:SubscriptionTopic.trigger* "
     "canFilterBy:SubscriptionTopic.filter*"},
    {"SubscriptionTopic.trigger", backbone, "resource:uri! supportedInteraction:code*"},
    {"SubscriptionTopic.filter", backbone, "resource:uri filterParameter:string!"},
    {"CapabilityStatement", domain_resource,
     "status:code! date:dateTime! kind:code! implementation:Capability.implementation "
     "fhirVersion:code! format:code!* rest:Capability.rest*"},
    {"Capability.implementation", backbone, "description:string! url:url"},
    {"Capability.rest", backbone,
     "mode:code! documentation:markdown resource:Capability.resource* "
     "interaction:Capability.interaction*"},
    {"Capability.resource", backbone,
     "type:code! interaction:Capability.interaction* searchParam:Capability.search* "
     "operation:Capability.operation*"},
    {"Capability.interaction", backbone, "code:code!"},
    {"Capability.search", backbone, "name:string! type:code!"},
    {"Capability.operation", backbone, "name:string! definition:canonical!"},
});

void add_fields(Shape& shape, std::string_view word) {
    const auto [name, rest] = cut(word, ':');
    const auto [marked, codes] = cut(rest, '=');
    const auto written = marked.substr(0, marked.find_first_of("!*"));
    const auto types = split(written == "any" ? any : written, '|');
    for (const auto type : types) {
        Field field{std::string(name), std::string(type), std::string(name), contains(marked, "*"),
                    contains(marked, "!")};
        if (types.size() > 1) {
            field.name += type;
            auto& initial = field.name[name.size()];
            initial = static_cast<char>(std::toupper(initial));
        }
        for (const auto code :
             codes.empty() ? std::vector<std::string_view>() : split(codes, '|')) {
            field.codes.emplace_back(code);
        }
        shape.fields.push_back(std::move(field));
    }
}

}  // namespace

const Field* Shape::find(std::string_view name) const {
    const auto found = std::ranges::find(fields, name, &Field::name);
    return found != fields.end() ? &*found : nullptr;
}

bool Shape::is_attribute(const Field& field) const {
    return (!is_resource && field.name == "id") ||
           (field.name == "url" && this == find_shape("Extension"));
}

const Shape* find_shape(std::string_view type) {
    static const auto shapes = [] {
        std::map<std::string_view, Shape> read;
        for (const auto& [name, base, fields] : definitions) {
            auto& shape = read[name];
            shape.is_resource = base.starts_with(resource);
            const auto all = collapse_spaces(std::string(base) + ' ' + std::string(fields));
            for (const auto word : split(all, ' ')) {
                add_fields(shape, word);
            }
        }
        return read;
    }();
    const auto found = shapes.find(type);
    return found != shapes.end() ? &found->second : nullptr;
}

}  // namespace hisp::mhd
