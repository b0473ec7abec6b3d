#include <array>
#include <set>

#include "hisp/doors/mhs/providing.h"
#include "hisp/doors/mhs/soap11.h"
#include "hisp/doors/mhs/vocabulary.h"

namespace hisp::mhs {
namespace {

constexpr xml::Namespace wsdl{"wsdl", "http://schemas.xmlsoap.org/wsdl/"};
constexpr xml::Namespace wsdl_soap{"soap", "http://schemas.xmlsoap.org/wsdl/soap/"};
constexpr xml::Namespace xs{"xs", "http://www.w3.org/2001/XMLSchema"};

const std::array<std::string, 7> request_headers{"wsa:MessageID",
                                                 "wsa:Action",
                                                 "wsa:To",
                                                 "wsa:From",
                                                 "wsa:ReplyTo",
                                                 "hl7:communicationFunctionRcv",
                                                 "hl7:communicationFunctionSnd"};

xml::Element& add_schema(xml::Element& types, const xml::Namespace& space) {
    return types.add(xs, "schema")
        .set("targetNamespace", std::string(space.uri))
        .set("elementFormDefault", "qualified");
}

/// Declares an element with any content. The schemas of the HL7 messages are in the NHS Message
/// Implementation Manual, and are not checked here.
void add_open_element(xml::Element& schema, const std::string& name) {
    auto& type = schema.add("element").set("name", name).add("complexType");
    type.add("sequence")
        .add("any")
        .set("processContents", "lax")
        .set("minOccurs", "0")
        .set("maxOccurs", "unbounded");
    type.add("anyAttribute").set("processContents", "lax");
}

void add_types(xml::Element& definitions, const std::set<std::string>& hl7_elements) {
    auto& types = definitions.add("types");
    auto& addressing = add_schema(types, wsa);
    for (const auto* name : {"MessageID", "Action", "To"}) {
        addressing.add("element").set("name", name).set("type", "xs:anyURI");
    }
    for (const auto* name : {"From", "ReplyTo"}) {
        addressing.add("element")
            .set("name", name)
            .add("complexType")
            .add("sequence")
            .add("element")
            .set("name", "Address")
            .set("type", "xs:anyURI");
    }
    auto& messages = add_schema(types, hl7);
    for (const auto& name : hl7_elements) {
        add_open_element(messages, name);
    }
}

void add_operation(xml::Element& port_type, xml::Element& binding, const Contract& contract,
                   const std::string& name) {
    auto& abstract = port_type.add("operation").set("name", name);
    auto& bound = binding.add("operation").set("name", name);
    bound.add(wsdl_soap, "operation").set("soapAction", contract.interaction.str());
    abstract.add("input").set("message", "hl7:" + contract.interaction.action);
    auto& input = bound.add("input");
    input.add(wsdl_soap, "body").set("use", "literal");
    for (const auto& header : request_headers) {
        input.add(wsdl_soap, "header")
            .set("message", "hl7:Addressing")
            .set("part", header.substr(4))
            .set("use", "literal");
    }
    if (!contract.response_element.empty()) {
        abstract.add("output").set("message", "hl7:" + contract.response_element);
        bound.add("output").add(wsdl_soap, "body").set("use", "literal");
    }
}

}  // namespace

// The WSDL (MHS 2.6.1) uses the document/literal style (MHS 2.7).
std::string write_wsdl(const LocalDirectory& local_directory, const std::string& endpoint) {
    auto port_type = xml::element(wsdl, "portType").set("name", "Mhs");
    auto binding = xml::element(wsdl, "binding").set("name", "MhsBinding").set("type", "hl7:Mhs");
    binding.add(wsdl_soap, "binding")
        .set("style", "document")
        .set("transport", "http://schemas.xmlsoap.org/soap/http");
    std::set<std::string> elements;
    std::set<std::string> interactions;
    std::map<std::string, int> uses;
    for (const auto& contract : local_directory.contracts) {
        const auto& action = contract.interaction.action;
        if (contract.provider && interactions.insert(contract.interaction.str()).second) {
            elements.insert({action, contract.response_element});
            // Two services may share an action, but operation names must differ (WS-I Basic Profile
            // R2304).
            const int use = ++uses[action];
            add_operation(port_type, binding, contract,
                          use == 1 ? action : action + '_' + std::to_string(use));
        }
    }
    elements.erase("");

    auto definitions = xml::element(wsdl, "definitions");
    definitions.declare(wsdl_soap).declare(xs).declare(wsa).declare(hl7).set("targetNamespace",
                                                                             std::string(hl7.uri));
    auto declared = elements;
    declared.insert({"communicationFunctionRcv", "communicationFunctionSnd"});
    add_types(definitions, declared);
    auto& headers = definitions.add("message").set("name", "Addressing");
    for (const auto& header : request_headers) {
        headers.add("part").set("name", header.substr(4)).set("element", header);
    }
    for (const auto& name : elements) {
        definitions.add("message")
            .set("name", name)
            .add("part")
            .set("name", "body")
            .set("element", "hl7:" + name);
    }
    definitions.add(std::move(port_type));
    definitions.add(std::move(binding));
    definitions.add("service")
        .set("name", "Mhs")
        .add("port")
        .set("name", "Mhs")
        .set("binding", "hl7:MhsBinding")
        .add(wsdl_soap, "address")
        .set("location", endpoint);
    return xml::print(definitions);
}

}  // namespace hisp::mhs
