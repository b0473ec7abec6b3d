/** Renders an HL7 CDA document. Only its text is copied into the page, never its markup. */
import { h } from "./dom.js";
import { parseForeign } from "./foreign.js";
import { clinicalDate } from "./format.js";
import { narrative } from "./narrative.js";
import { button, facts, note, saveFile } from "./widgets.js";

const namespace = "urn:hl7-org:v3";

/** @param {string} text */
function parse(text) {
  if (/<!ENTITY/.test(text))
    throw new Error("The document declares entities, which are not accepted.");
  const parsed = parseForeign(text.trimStart(), "application/xml");
  const root = parsed.documentElement;
  if (root.localName !== "ClinicalDocument" || parsed.querySelector("parsererror"))
    throw new Error("It is not a well-formed CDA document.");
  return root;
}

/**
 * @param {Element | undefined} start
 * @param {string} steps A path of element names, separated by slashes.
 * @returns {Element[]}
 */
function all(start, steps) {
  return steps
    .split("/")
    .reduce(
      (found, name) =>
        found.flatMap((element) =>
          [...element.children].filter(
            (child) => child.localName === name && child.namespaceURI === namespace,
          ),
        ),
      start ? [start] : [],
    );
}

/** @type {(start: Element | undefined, steps: string) => string} */
const textAt = (start, steps) => all(start, steps).map(wordsOf).find(Boolean) ?? "";

/** @type {(start: Element | undefined, steps: string, name?: string) => string} */
const valueAt = (start, steps, name = "value") => all(start, steps)[0]?.getAttribute(name) ?? "";

/**
 * Joins the parts of a name or an address with spaces, which the document may have left out.
 * @param {Element} element
 */
function wordsOf(element) {
  // The family name is moved to the end, because some documents put it first and the reader could
  // not tell.
  const place = (/** @type {Node} */ node) =>
    ["family", "suffix"].indexOf(node instanceof Element ? node.localName : "");
  return [...element.childNodes]
    .sort((one, other) => place(one) - place(other))
    .filter((node) => !(node instanceof Comment))
    .map((node) => node.textContent)
    .join(" ")
    .replace(/\s+/g, " ")
    .trim();
}

/** @param {Element} entity */
function whoIs(entity) {
  const name = [
    "assignedPerson/name",
    "informationRecipient/name",
    "associatedPerson/name",
    "guardianPerson/name",
    "assignedAuthoringDevice/softwareName",
  ]
    .map((steps) => textAt(entity, steps))
    .find(Boolean);
  const organisation =
    textAt(entity, "representedOrganization/name") || textAt(entity, "receivedOrganization/name");
  return [name, organisation].filter(Boolean).join(", ");
}

/** @param {string[]} texts */
function lines(texts) {
  const distinct = [...new Set(texts.filter(Boolean))];
  return distinct.length > 0 && distinct.map((text) => h("div", {}, text));
}

/** @param {Element | undefined} interval */
function period(interval) {
  const [from, until] = ["low", "high"].map((end) => clinicalDate(valueAt(interval, end)));
  if (from && until) return from === until ? from : `${from} to ${until}`;
  return (
    (from && `From ${from}`) ||
    (until && `Until ${until}`) ||
    clinicalDate(interval?.getAttribute("value") ?? "")
  );
}

/** @param {Element} entity */
function telecomsOf(entity) {
  return all(entity, "telecom").map((telecom) =>
    (telecom.getAttribute("value") ?? "").replace(/^(tel|mailto):\s*/, ""),
  );
}

/** @param {Element} entity */
function contactOf(entity) {
  return whoIs(entity) && [whoIs(entity), ...telecomsOf(entity)].filter(Boolean).join(", ");
}

/** @param {Element} id */
function idOf(id) {
  const [root, number] = [id.getAttribute("root") ?? "", id.getAttribute("extension")];
  const issuer =
    root === "2.16.840.1.113883.4.1"
      ? "Social Security"
      : (id.getAttribute("assigningAuthorityName") ?? root);
  return number && issuer ? `${number} (${issuer})` : (number ?? root);
}

/** @param {Element} role */
function patient(role) {
  /** @type {Record<string, string>} */
  const sexes = { F: "Female", M: "Male", UN: "Undifferentiated" };
  const [name, ...otherNames] = all(role, "patient/name").map(wordsOf);
  const sex = valueAt(role, "patient/administrativeGenderCode", "code");
  return h(
    "div",
    {},
    h("h3", {}, name || "Unnamed patient"),
    facts([
      ["Born", clinicalDate(valueAt(role, "patient/birthTime"))],
      ["Sex", Object.hasOwn(sexes, sex) ? sexes[sex] : sex],
      ["Also known as", lines(otherNames)],
      ["Patient id", lines(all(role, "id").map(idOf))],
      ["Address", lines(all(role, "addr").map(wordsOf))],
      ["Contact", lines(telecomsOf(role))],
      ["Guardian", lines(all(role, "patient/guardian").map(contactOf))],
    ]),
  );
}

/** @param {Element} root */
function origin(root) {
  const people = (/** @type {string} */ steps) => lines(all(root, steps).map(whoIs));
  return facts([
    ["Date", clinicalDate(valueAt(root, "effectiveTime"))],
    ["Author", people("author/assignedAuthor")],
    ["Signed by", people("legalAuthenticator/assignedEntity")],
    ["For", people("informationRecipient/intendedRecipient")],
    ["Contacts", lines(all(root, "participant/associatedEntity").map(contactOf))],
    ["Encounter", period(all(root, "componentOf/encompassingEncounter/effectiveTime")[0])],
    ["Care given", period(all(root, "documentationOf/serviceEvent/effectiveTime")[0])],
    ["Kept by", textAt(root, "custodian/assignedCustodian/representedCustodianOrganization/name")],
  ]);
}

/** @param {Element} source */
function titleOf(source) {
  return textAt(source, "title") || valueAt(source, "code", "displayName") || "Untitled";
}

/**
 * @param {Element} source
 * @param {"h3" | "h4"} level
 * @returns {HTMLElement}
 */
function section(source, level) {
  const [text] = all(source, "text");
  const inner = all(source, "component/section").map((child) => section(child, "h4"));
  const isBlank = !text?.textContent?.trim() && inner.length === 0;
  const blank = all(source, "entry").length
    ? "This section has only coded data, which is in the file."
    : "No information.";
  return h(
    "div",
    { class: "section" },
    h(level, { tabindex: -1 }, titleOf(source)),
    isBlank ? h("p", { class: "muted" }, blank) : text && narrative(text),
    inner,
  );
}

/** @param {Element} body */
function embedded(body) {
  const type = body.getAttribute("mediaType") ?? "text/plain";
  const content = (body.textContent ?? "").trim();
  if (!content)
    return note("info", `Its content is a separate file. ${valueAt(body, "reference")}`);
  if (body.getAttribute("representation") !== "B64") return h("div", { class: "body" }, content);
  const bytes = Uint8Array.from(atob(content), (letter) => letter.charCodeAt(0));
  if (type === "text/plain" && !body.hasAttribute("compression"))
    return h("div", { class: "body" }, new TextDecoder().decode(bytes));
  const extension =
    /^(?:application|image|text)\/(pdf|rtf|html|png|jpeg|gif|tiff)$/.exec(type)?.[1] ?? "bin";
  return h(
    "div",
    {},
    button(
      `Download its content (${extension.toUpperCase()})`,
      () => saveFile(`document.${extension}`, bytes),
      { icon: "download" },
    ),
  );
}

/** @param {string} text */
export function clinicalDocument(text) {
  const root = parse(text);
  const sections = all(root, "component/structuredBody/component/section").map((source) =>
    section(source, "h3"),
  );
  const jumps = sections.map(({ firstChild }) => {
    const title = /** @type {HTMLElement} */ (firstChild);
    return button(title.textContent ?? "", () => {
      title.scrollIntoView();
      title.focus();
    });
  });
  return h(
    "div",
    { class: "document stack" },
    h("h2", {}, titleOf(root)),
    all(root, "relatedDocument").some((related) => related.getAttribute("typeCode") === "RPLC") &&
      note("info", "This replaces an earlier document."),
    h("div", { class: "people" }, all(root, "recordTarget/patientRole").map(patient), origin(root)),
    sections.length > 4 &&
      h("div", { class: "bar contents", role: "group", "aria-label": "Go to a section" }, jumps),
    sections,
    all(root, "component/nonXMLBody/text").map(embedded),
  );
}
