#pragma once

#include <string_view>

/// The patients, and everybody else in these documents, are made up.
namespace hisp::demo {

constexpr std::string_view demo_referral = R"(<?xml version="1.0" encoding="UTF-8"?>
<ClinicalDocument xmlns="urn:hl7-org:v3">
  <realmCode code="US"/>
  <typeId root="2.16.840.1.113883.1.3" extension="POCD_HD000040"/>
  <id root="2.16.840.1.113883.19.5" extension="referral-1"/>
  <code code="57133-1" codeSystem="2.16.840.1.113883.6.1" displayName="Referral note"/>
  <title>Cardiology referral (synthetic)</title>
  <effectiveTime value="20260302091500+0000"/>
  <confidentialityCode code="N" codeSystem="2.16.840.1.113883.5.25"/>
  <recordTarget>
    <patientRole>
      <id root="2.16.840.1.113883.19.5" extension="demo-0001"/>
      <patient>
        <name><given>Pat</given><family>Sample</family></name>
        <administrativeGenderCode code="F" codeSystem="2.16.840.1.113883.5.1"/>
        <birthTime value="19580714"/>
      </patient>
    </patientRole>
  </recordTarget>
  <author>
    <time value="20260302091500+0000"/>
    <assignedAuthor>
      <id root="2.16.840.1.113883.19.5" extension="jones"/>
      <assignedPerson><name><prefix>Dr</prefix><family>Jones</family></name></assignedPerson>
    </assignedAuthor>
  </author>
  <custodian>
    <assignedCustodian>
      <representedCustodianOrganization>
        <id root="2.16.840.1.113883.19.5"/>
        <name>Example Clinic</name>
      </representedCustodianOrganization>
    </assignedCustodian>
  </custodian>
  <component>
    <structuredBody>
      <component>
        <section>
          <code code="42349-1" codeSystem="2.16.840.1.113883.6.1"/>
          <title>Reason for referral</title>
          <text>Six weeks of chest tightness on exertion. Resting ECG normal.</text>
        </section>
      </component>
      <component>
        <section>
          <code code="10160-0" codeSystem="2.16.840.1.113883.6.1"/>
          <title>Medications</title>
          <text>
            <list>
              <item>Amlodipine 5 mg once a day</item>
              <item>Atorvastatin 20 mg at night</item>
            </list>
          </text>
        </section>
      </component>
    </structuredBody>
  </component>
</ClinicalDocument>
)";

constexpr std::string_view demo_discharge = R"(<?xml version="1.0" encoding="UTF-8"?>
<ClinicalDocument xmlns="urn:hl7-org:v3">
  <typeId root="2.16.840.1.113883.1.3" extension="POCD_HD000040"/>
  <id root="2.16.840.1.113883.19.6" extension="discharge-1"/>
  <code code="18842-5" codeSystem="2.16.840.1.113883.6.1" displayName="Discharge summary"/>
  <title>Discharge summary (synthetic)</title>
  <effectiveTime value="20260227"/>
  <confidentialityCode code="N" codeSystem="2.16.840.1.113883.5.25"/>
  <recordTarget><patientRole>
    <id root="2.16.840.1.113883.19.5" extension="demo-0002"/>
    <addr><streetAddressLine>12 Orchard Lane</streetAddressLine><city>Exampleton</city></addr>
    <patient>
      <name><given>Robin</given><family>Example</family></name>
      <administrativeGenderCode code="M" codeSystem="2.16.840.1.113883.5.1"/>
      <birthTime value="19491103"/>
    </patient>
  </patientRole></recordTarget>
  <author><time value="20260227"/><assignedAuthor>
    <id root="2.16.840.1.113883.19.6" extension="smith"/>
    <assignedPerson><name><prefix>Dr</prefix><family>Smith</family></name></assignedPerson>
  </assignedAuthor></author>
  <custodian><assignedCustodian><representedCustodianOrganization>
    <id root="2.16.840.1.113883.19.6"/><name>Example Hospital</name>
  </representedCustodianOrganization></assignedCustodian></custodian>
  <componentOf><encompassingEncounter>
    <effectiveTime><low value="20260223"/><high value="20260227"/></effectiveTime>
  </encompassingEncounter></componentOf>
  <component><structuredBody>
    <component><section>
      <title>Hospital course</title>
      <text><paragraph>Admitted with breathlessness and ankle swelling. Heart failure with an
        ejection fraction of 35%, which responded to diuretics. Weight at discharge
        <content styleCode="Bold">78.4 kg</content>.</paragraph></text>
    </section></component>
    <component><section>
      <title>Discharge medications</title>
      <text><table>
        <thead><tr><th>Medication</th><th>Dose</th><th>Directions</th><th>Change</th></tr></thead>
        <tbody>
          <tr><td>Furosemide</td><td>40 mg</td><td>Each morning</td><td>New</td></tr>
          <tr><td>Bisoprolol</td><td>2.5 mg</td><td>Once a day</td><td>New</td></tr>
          <tr><td>Ramipril</td><td>5 mg</td><td>Once a day</td><td>Raised from 2.5 mg</td></tr>
        </tbody>
      </table></text>
    </section></component>
    <component><section>
      <title>Plan</title>
      <text><list listType="ordered">
        <item>Check potassium and creatinine in one week.</item>
        <item>Heart failure clinic in two weeks.</item>
      </list></text>
    </section></component>
  </structuredBody></component>
</ClinicalDocument>
)";

/// What a document registry posts when it has a new document (ITI-53).
constexpr std::string_view demo_notification = R"(<?xml version="1.0" encoding="UTF-8"?>
<s:Envelope xmlns:s="http://www.w3.org/2003/05/soap-envelope"
    xmlns:a="http://www.w3.org/2005/08/addressing" xmlns:n="http://docs.oasis-open.org/wsn/b-2"
    xmlns:l="urn:oasis:names:tc:ebxml-regrep:xsd:lcm:3.0"
    xmlns="urn:oasis:names:tc:ebxml-regrep:xsd:rim:3.0">
  <s:Header>
    <a:Action>http://docs.oasis-open.org/wsn/bw-2/NotificationConsumer/Notify</a:Action>
    <a:MessageID>urn:example:demo:notification-1</a:MessageID>
  </s:Header>
  <s:Body><n:Notify><n:NotificationMessage><n:Message>
    <l:SubmitObjectsRequest><RegistryObjectList>
      <ExtrinsicObject id="echo" mimeType="application/pdf">
        <Slot name="creationTime"><ValueList><Value>20260224</Value></ValueList></Slot>
        <Slot name="sourcePatientInfo"><ValueList>
          <Value>PID-5|Example^Robin</Value><Value>PID-7|19491103</Value>
        </ValueList></Slot>
        <Name><LocalizedString value="Echocardiogram report"/></Name>
        <ExternalIdentifier id="patient" registryObject="echo"
            identificationScheme="urn:uuid:58a6f841-87b3-4a3e-92fd-a8ffeff98427"
            value="demo-0002^^^&amp;2.16.840.1.113883.19.5&amp;ISO"/>
        <ExternalIdentifier id="unique" registryObject="echo"
            identificationScheme="urn:uuid:2e82c1f6-a085-4c72-9da3-8640a32e42ab"
            value="2.16.840.1.113883.19.6^echo-1"/>
      </ExtrinsicObject>
    </RegistryObjectList></l:SubmitObjectsRequest>
  </n:Message></n:NotificationMessage></n:Notify></s:Body>
</s:Envelope>
)";

}  // namespace hisp::demo
