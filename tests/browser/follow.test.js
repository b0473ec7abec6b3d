import assert from "node:assert/strict";
import { test } from "node:test";
import { fill, follow, heading, inspect, open, press, sees, signIn } from "./harness/browser.js";
import { hisps } from "./harness/hisp.js";

const cda = (mrn) =>
  `<ClinicalDocument xmlns="urn:hl7-org:v3"><title>Letter</title><recordTarget><patientRole>
   <id root="1.2.3" extension="${mrn}"/></patientRole></recordTarget></ClinicalDocument>`;

test("the mailbox follows the patient who is open in the EHR", async (t) => {
  const a = await (await hisps(t))("a.test", "fhircast.enabled=true");
  const alice = a.addUser("alice");
  const ehr = (name, value, family) => {
    const identifier = [{ system: "urn:oid:1.2.3", value }];
    const resource = {
      resourceType: "Patient",
      id: value,
      identifier,
      name: [{ family }],
      birthDate: "1984-02-29",
    };
    const event = {
      "hub.topic": "room 4",
      "hub.event": name,
      context: [{ key: "patient", resource }],
    };
    return a.post(
      alice,
      "/fhircast",
      "application/json",
      JSON.stringify({ timestamp: "now", id: "1", event }),
    );
  };
  await a.send(alice, alice, "Echo results", { "echo.xml": cda("100") });
  const page = await signIn(t, a, alice);
  await follow(page, "Follow the EHR");
  await fill(page, { Topic: "room 4" });
  await inspect(page, "follow-topic");
  await press(page, "Follow");
  await sees(page, "No patient is open");

  await ehr("Patient-open", "100", "Müller");
  await heading(page, "Müller").waitFor();
  await sees(page, "Echo results");
  await inspect(page, "follow");
  await open(page, "Echo results");
  await follow(page, "Follow the EHR");

  await ehr("Patient-open", "200", "<b>Okafor</b>");
  await heading(page, "<b>Okafor</b>").waitFor();
  assert.equal(await page.getByText("Echo results").count(), 0);
  await a.send(alice, alice, "Discharge letter", { "letter.xml": cda("200") });
  await sees(page, "Discharge letter");

  await page.context().setOffline(true);
  await sees(page, "lost track of the EHR");
  assert.equal(await page.getByText("Okafor").count(), 0);
  await page.context().setOffline(false);
  await ehr("Patient-close", "200", "Okafor");
  await sees(page, "No patient is open");
  await press(page, "Stop following");
  await page.getByLabel("Topic").waitFor();
});
