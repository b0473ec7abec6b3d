/** Reads a JSON array of FHIR R4 texts, and gives each as JSON with what the package `fhir` finds wrong. */
import { readFileSync } from "node:fs";
import library from "fhir";

const fhir = new library.Fhir();
const results = JSON.parse(readFileSync(0, "utf8")).map((text) => {
  const resource = text.startsWith("<") ? fhir.xmlToObj(text) : JSON.parse(text);
  const { messages } = fhir.validate(resource, { errorOnUnexpected: true });
  const errors = messages.filter(({ severity }) => severity === "error" || severity === "fatal");
  return { resource, errors, xml: text.startsWith("<") ? text : fhir.objToXml(resource) };
});
console.log(JSON.stringify(results));
