/** Medplum's FHIRcast client goes through a session with the hub at $HUB, and prints what it saw. */
import { MedplumClient } from "@medplum/core";
import WebSocket from "ws";

globalThis.WebSocket = WebSocket;
const { HUB, TOKEN, TOPIC } = process.env;
const client = new MedplumClient({
  baseUrl: new URL("/", HUB).href,
  fhircastHubUrl: HUB,
  accessToken: TOKEN,
});
const subscription = await client.fhircastSubscribe(TOPIC, [
  "Patient-open",
  "Patient-close",
  "syncerror",
]);
const connection = client.fhircastConnect(subscription);
const next = (type) => new Promise((resolve) => connection.addEventListener(type, resolve));
await next("connect");

const seen = [];
const context = { key: "patient", resource: { resourceType: "Patient", id: "zoe" } };
for (const name of ["Patient-open", "Patient-close"]) {
  const [{ payload }] = await Promise.all([
    next("message"),
    client.fhircastPublish(TOPIC, name, context),
  ]);
  seen.push({ event: payload.event, current: await client.fhircastGetContext(TOPIC) });
}
await Promise.all([next("disconnect"), client.fhircastUnsubscribe(subscription)]);
console.log(JSON.stringify(seen));
