#pragma once

#include <string_view>

namespace hisp::cli {

/// A small CDA referral note. The patient and everybody else in it are made up.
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

}  // namespace hisp::cli
