/** @import { Content, Described, Part } from "./types.js" */
/** @import { IconName } from "./icons.js" */
/** @import { Child } from "./dom.js" */
import { get, url } from "./api.js";
import { clinicalDocument } from "./cda.js";
import { fill, h } from "./dom.js";
import { clinicalDate, size } from "./format.js";
import { htmlView } from "./html.js";
import { icon } from "./icons.js";
import { button, facts, folded, messageOf, note } from "./widgets.js";

/** @param {Described} item */
function patientOf(item) {
  const born = item.birth_date && `born ${clinicalDate(item.birth_date)}`;
  return [item.patient_name, born].filter(Boolean).join(", ");
}

/** @param {Described} item */
function notificationCard(item) {
  const [id, authority] = item.patient_id.split("^^^");
  const title =
    item.title ||
    (item.kind === "document"
      ? "A document has been registered"
      : "A set of documents has been registered");
  return h(
    "div",
    { class: "notification" },
    h("h2", {}, title),
    facts([
      ["Patient", patientOf(item)],
      [
        "Patient id",
        id && [
          id,
          authority && h("span", { class: "muted" }, ` (${authority.split("&").find(Boolean)})`),
        ],
      ],
      ["Type", item.type],
      ["Author", item.author],
      ["Created", clinicalDate(item.created)],
      ["Document id", item.unique_id || item.entry_id],
      ["Repository", item.repository],
      ["Location", item.location],
    ]),
  );
}

/** @param {{documents: Described[], subscription_ended: boolean}} view */
function notification({ documents, subscription_ended }) {
  return [
    documents.map(notificationCard),
    documents.length > 0 &&
      h(
        "p",
        { class: "muted small" },
        "The document itself stays in the registry. Your EHR can fetch it by its id.",
      ),
    !documents.length &&
      !subscription_ended &&
      note("info", "There is news at the registry, which does not say what. Your EHR can ask it."),
    subscription_ended &&
      note("info", "The subscription has ended, and brings no more notifications."),
  ];
}

/** @param {{files: Part[]}} view */
function archive({ files }) {
  const documents = files.filter((file) => file.document);
  const others = files.filter((file) => !file.document).map((file) => partCard(file, false));
  if (documents.length === 0) return others;
  return [
    documents.map((file) => partCard(file, documents.length === 1)),
    others.length > 0 &&
      folded(`Other files in the package (${others.length})`, h("div", { class: "stack" }, others)),
  ];
}

/** The number of HTML parts that are shown at once. Any others are shown only on request. */
const mostShownAtOnce = 8;

/** @param {Content} content */
export function htmlBodies({ parts }) {
  return parts.filter((part) => part.kind === "html" && part.inline).slice(0, mostShownAtOnce);
}

/** @param {Content} content */
export async function bodyOf(content) {
  const html = htmlBodies(content);
  const text = (/** @type {string} */ words) =>
    words.trim() ? h("div", { class: "body" }, words.trim()) : null;
  const views = html.map((part) => htmlView(part).catch(() => partCard(part, false)));
  return [
    text(content.text_without_html),
    ...(await Promise.all(views)),
    content.text !== content.text_without_html && folded("As plain text", text(content.text)),
  ];
}

/** @param {Content} content */
export function attachmentsOf(content) {
  const html = htmlBodies(content);
  const parts = content.parts.filter((part) => !html.includes(part));
  return parts.map((part) => partCard(part, part === parts.find(({ kind }) => kind === part.kind)));
}

/** @param {{content: Content} & Record<"from" | "to" | "date" | "subject", string>} view */
async function attachedMessage({ content, from, to, date, subject }) {
  return [
    facts([
      ["From", from],
      ["To", to],
      ["Date", date],
      ["Subject", subject],
    ]),
    h("p", { class: "muted small" }, "Only whoever attached this message vouches for it."),
    await bodyOf(content),
    attachmentsOf(content),
  ];
}

/** @typedef {(part: Part) => Child | Promise<Child>} Viewer */

/**
 * @param {(view: any) => Child | Promise<Child>} draw
 * @returns {Viewer}
 */
const fromView = (draw) => async (part) => draw(await get(`${part.href}/view`));

/** @type {Record<Part["kind"], {name: string, symbol: IconName, view?: Viewer, opens?: boolean}>} */
const kinds = {
  cda: {
    name: "Clinical document",
    symbol: "document",
    opens: true,
    view: fromView(({ text }) => clinicalDocument(text)),
  },
  xdm: { name: "Document package", symbol: "folder", opens: true, view: fromView(archive) },
  zip: { name: "Zip file", symbol: "folder", view: fromView(archive) },
  notification: {
    name: "Document notification",
    symbol: "bell",
    opens: true,
    view: fromView(notification),
  },
  html: { name: "Web page", symbol: "file", view: htmlView },
  message: {
    name: "Attached message",
    symbol: "file",
    opens: true,
    view: fromView(attachedMessage),
  },
  image: {
    name: "Image",
    symbol: "file",
    view: (part) => h("div", {}, h("img", { src: url(part.href), alt: part.name })),
  },
  pdf: { name: "PDF", symbol: "file" },
  text: {
    name: "Text",
    symbol: "file",
    view: fromView(({ text, cut_short }) => [
      h("pre", { tabindex: 0 }, text),
      cut_short && note("info", "This is only its beginning. Download it for the rest."),
    ]),
  },
  other: { name: "File", symbol: "file" },
};

/**
 * @param {Part} part
 * @param {boolean} isFirst Whether the part is the first of its kind. Some kinds then open by
 *   themselves.
 * @returns {HTMLElement}
 */
export function partCard(part, isFirst) {
  const kind = kinds[part.kind];
  const described = part.document;
  const name = described?.title || (part.inline ? kind.name : part.name);
  const about = described
    ? [
        patientOf(described),
        described.type,
        described.author,
        clinicalDate(described.created),
        part.name,
      ]
    : [kind.name];
  const shown = h("div", { class: "shown stack", hidden: true });
  const toggle = button("Show", show, { look: "quiet" });
  toggle.ariaExpanded = "false";

  async function show() {
    if (!shown.hasChildNodes()) {
      try {
        fill(shown, await kind.view?.(part));
      } catch (error) {
        fill(
          shown,
          note(
            "wait",
            "This cannot be shown here, but it can be downloaded.",
            folded("Details", messageOf(error)),
          ),
        );
      }
    }
    shown.hidden = !shown.hidden;
    toggle.textContent = shown.hidden ? "Show" : "Hide";
    toggle.ariaExpanded = `${!shown.hidden}`;
  }

  if (isFirst && kind.opens) toggle.click();
  return h(
    "div",
    { class: "part", role: "group", "aria-label": name },
    h(
      "div",
      { class: "bar" },
      icon(kind.symbol),
      h(
        "div",
        { class: "name" },
        h("strong", { dir: "auto" }, name),
        h("div", { class: "muted small" }, [...about, size(part.size)].filter(Boolean).join(" · ")),
      ),
      kind.view && toggle,
      h(
        "a",
        { class: "button quiet", href: url(part.href), "aria-label": `Download ${name}` },
        icon("download"),
        "Download",
      ),
    ),
    shown,
  );
}
