#include "hisp/formats/mhd/formats.h"

#include <gtest/gtest.h>

#include "hisp/formats/xds/systems.h"
#include "support/refusal.h"

namespace hisp::mhd {
namespace {

TEST(FhirFormats, WhatJsonAndXmlWriteDifferentlySurvivesTheTrip) {
    const auto resource =
        read_checked({R"({"resourceType":"Patient","active":false,"multipleBirthInteger":2,
        "text":{"status":"generated","div":"<div xmlns=\"http://www.w3.org/1999/xhtml\">a <b>b</b> &amp; <i>c</i></div>"},
        "extension":[{"url":"u","valueQuantity":{"value":1.50}}],
        "name":[{"id":"n","given":["A",null],"_given":[null,{"extension":[{"url":"u","valueCode":"masked"}]}]}]})"});
    const auto in_xml = write(resource, Format::Xml);
    EXPECT_NE(in_xml.find(R"(<name id="n"><given value="A"/><given><extension url="u">)"),
              std::string::npos)
        << in_xml;
    EXPECT_EQ(read_checked({in_xml, Format::Xml}), resource);
}

TEST(FhirFormats, XmlIsHeldToTheSameRules) {
    for (const std::string content :
         {"<gender value='male'/><gender value='male'/>", "<active value='yes'/>",
          "<gender>male</gender>", "<sex value='m'/>",
          "<deceasedBoolean value='true'/><deceasedDateTime value='2020'/>", "<contained/>",
          "<birthDate value='1984-2-3'/>"}) {
        const auto text = "<Patient xmlns='http://hl7.org/fhir'>" + content + "</Patient>";
        EXPECT_EQ(test::refusal_of([&] {
                      read_checked({text, Format::Xml});
                  }),
                  "invalid_resource")
            << content;
    }
}

TEST(FhirSystems, EachSchemeComesBackFromItsSystem) {
    for (const auto* scheme : {"2.16.840.1.113883.6.1", "1.2.3", "Connect-a-thon classCodes",
                               "http://ehr.test/ids", ""}) {
        EXPECT_EQ(xds::scheme_of(xds::system_of(scheme)), scheme);
    }
    EXPECT_EQ(xds::system_of("LOINC"), "http://loinc.org");
}

}  // namespace
}  // namespace hisp::mhd
