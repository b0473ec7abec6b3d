#include "hisp/doors/dsub/wsdl.h"

#include <array>

#include "hisp/doors/dsub/vocabulary.h"

namespace hisp::dsub {
namespace {

constexpr xml::Namespace wsdl{"wsdl", "http://schemas.xmlsoap.org/wsdl/"};
constexpr xml::Namespace soap12{"soap12", "http://schemas.xmlsoap.org/wsdl/soap12/"};
constexpr xml::Namespace metadata{"wsam", "http://www.w3.org/2007/05/addressing/metadata"};

/// The part of WS-Addressing and WS-BaseNotification that this broker reads and writes.
constexpr std::string_view types = R"(
<wsdl:types xmlns:xs="http://www.w3.org/2001/XMLSchema">
  <xs:schema targetNamespace="http://www.w3.org/2005/08/addressing" elementFormDefault="qualified">
    <xs:complexType name="EndpointReferenceType"><xs:sequence>
      <xs:element name="Address" type="xs:anyURI"/>
      <xs:element name="ReferenceParameters" type="a:ReferenceParametersType" minOccurs="0"/>
    </xs:sequence></xs:complexType>
    <xs:complexType name="ReferenceParametersType"><xs:sequence>
      <xs:any processContents="lax" minOccurs="0" maxOccurs="unbounded"/>
    </xs:sequence></xs:complexType>
  </xs:schema>
  <xs:schema targetNamespace="http://docs.oasis-open.org/wsn/b-2" elementFormDefault="qualified">
    <xs:import namespace="http://www.w3.org/2005/08/addressing"/>
    <xs:complexType name="Anything"><xs:sequence>
      <xs:any processContents="lax" minOccurs="0" maxOccurs="unbounded"/>
    </xs:sequence></xs:complexType>
    <xs:element name="TopicExpression">
      <xs:complexType><xs:simpleContent><xs:extension base="xs:string">
        <xs:attribute name="Dialect" type="xs:anyURI" use="required"/>
      </xs:extension></xs:simpleContent></xs:complexType>
    </xs:element>
    <xs:element name="Subscribe"><xs:complexType><xs:sequence>
      <xs:element name="ConsumerReference" type="a:EndpointReferenceType"/>
      <xs:element name="Filter" type="wsnt:Anything"/>
      <xs:element name="InitialTerminationTime" type="xs:string" minOccurs="0"/>
    </xs:sequence></xs:complexType></xs:element>
    <xs:element name="SubscribeResponse"><xs:complexType><xs:sequence>
      <xs:element name="SubscriptionReference" type="a:EndpointReferenceType"/>
      <xs:element name="CurrentTime" type="xs:dateTime"/>
      <xs:element name="TerminationTime" type="xs:dateTime" minOccurs="0"/>
    </xs:sequence></xs:complexType></xs:element>
    <xs:element name="Unsubscribe" type="wsnt:Anything"/>
    <xs:element name="UnsubscribeResponse" type="wsnt:Anything"/>
    <xs:element name="Notify"><xs:complexType><xs:sequence>
      <xs:element name="NotificationMessage" maxOccurs="unbounded"><xs:complexType><xs:sequence>
        <xs:element name="ProducerReference" type="a:EndpointReferenceType" minOccurs="0"/>
        <xs:element name="Message" type="wsnt:Anything"/>
      </xs:sequence></xs:complexType></xs:element>
    </xs:sequence></xs:complexType></xs:element>
  </xs:schema>
</wsdl:types>)";

/// A WSDL port. Each port has one operation.
struct Port {
    std::string_view name;
    std::string_view path;
    std::string_view operation;
    std::string_view action;
    /// The Action of the response. It is empty for a one-way operation.
    std::string_view answer_action;
};

constexpr std::array ports{
    Port{"NotificationProducer", paths::subscribe, "Subscribe", actions::subscribe,
         actions::subscribed},
    Port{"SubscriptionManager", paths::subscriptions, "Unsubscribe", actions::unsubscribe,
         actions::unsubscribed},
    Port{"NotificationConsumer", paths::publish, "Notify", actions::notify, ""},
};

struct Sections {
    std::vector<xml::Element> messages;
    std::vector<xml::Element> port_types;
    std::vector<xml::Element> bindings;
    xml::Element service = named("service", "Broker");

    static xml::Element named(std::string element, std::string_view name) {
        return xml::element(wsdl, std::move(element)).set("name", std::string(name));
    }

    void add(const Port& port, const std::string& base) {
        const auto own = "ihe:" + std::string(port.name);
        auto& declared = port_types.emplace_back(named("portType", port.name))
                             .add(named("operation", port.operation));
        auto& binding = bindings.emplace_back(named("binding", port.name).set("type", own));
        binding.add(soap12, "binding")
            .set("style", "document")
            .set("transport", "http://schemas.xmlsoap.org/soap/http");
        auto& bound = binding.add(named("operation", port.operation));
        bound.add(soap12, "operation").set("soapAction", std::string(port.action));
        const auto add_message = [&](const std::string& direction, const std::string& element,
                                     std::string_view action) {
            messages.emplace_back(named("message", element))
                .add(named("part", "body"))
                .set("element", "wsnt:" + element);
            declared.add(direction)
                .set("message", "ihe:" + element)
                .set("Action", std::string(action), metadata);
            bound.add(direction).add(soap12, "body").set("use", "literal");
        };
        add_message("input", std::string(port.operation), port.action);
        if (!port.answer_action.empty()) {
            add_message("output", std::string(port.operation) + "Response", port.answer_action);
        }
        service.add(named("port", port.name))
            .set("binding", own)
            .add(soap12, "address")
            .set("location", base + std::string(port.path));
    }
};

}  // namespace

std::string write_wsdl(const std::string& base) {
    Sections sections;
    for (const auto& port : ports) {
        sections.add(port, base);
    }
    auto root = xml::element(wsdl, "definitions");
    root.declare(soap12).declare(metadata).declare(wsnt).declare(soap::wsa).declare(ihe).set(
        "targetNamespace", std::string(ihe.uri));
    root.add(xml::parse(types, {.customary = {wsdl}}));
    for (const auto* section : {&sections.messages, &sections.port_types, &sections.bindings}) {
        root.children.insert(root.children.end(), section->begin(), section->end());
    }
    root.add(sections.service);
    return xml::print(root);
}

}  // namespace hisp::dsub
