/** @import { Page, Summary } from "./types.js" */
import { ApiError, get, path } from "./api.js";
import { fill, h } from "./dom.js";
import { clinicalDate } from "./format.js";
import { form } from "./forms.js";
import { followLink } from "./links.js";
import { row } from "./list.js";
import { button, emptyState, facts, note, pageHead } from "./widgets.js";

/**
 * @typedef {object} Following
 * @property {{name: string, birth_date: string, identifiers: {system: string, value: string}[]} | null} patient
 * @property {Summary[]} items
 * @property {boolean} has_more
 * @property {boolean} indexing
 * @property {string} version
 */

const pollInterval = 700;
const title = "Follow the EHR";

/**
 * The topic that each mailbox follows, so that following goes on after a message is opened.
 * @type {Map<string, string>}
 */
const topics = new Map();

/** @param {Summary} message */
function boxOf(message) {
  if (!message.received) return "sent";
  return message.archived ? "archive" : "inbox";
}

/**
 * @param {Following} state
 * @param {string} address
 */
function shown({ patient, items, has_more, indexing }, address) {
  const card = (/** @type {Node} */ content) => h("div", { class: "card flush" }, content);
  if (!patient)
    return card(
      emptyState(
        "person",
        "No patient is open",
        "Open one in your EHR, and their messages appear here.",
      ),
    );
  const canMatch = patient.identifiers.some(({ system }) => system);
  const nothing = canMatch
    ? emptyState(
        "search",
        "No message names this patient",
        "Only documents that have one of these identifiers are found. Mail from elsewhere may use another.",
      )
    : emptyState(
        "alert",
        "Their messages cannot be found",
        "The EHR has given no identifier with the system that it belongs to.",
      );
  return [
    h(
      "section",
      { class: "card stack" },
      h("h2", {}, h("bdi", {}, patient.name || "A patient without a name")),
      facts([
        ["Born", clinicalDate(patient.birth_date)],
        [
          "Identifiers",
          patient.identifiers.map(({ system, value }) =>
            h("div", {}, value, system && h("span", { class: "muted" }, ` (${system})`)),
          ),
        ],
      ]),
    ),
    indexing && note("wait", "Mail is still being read for patients, so some may be missing here."),
    card(
      items.length
        ? h(
            "ul",
            { class: "rows" },
            items.map((message) => row(message, address, boxOf(message))),
          )
        : nothing,
    ),
    has_more && note("info", "These are the newest. Older ones are in your folders."),
  ];
}

/** @param {string} address */
function askForTopic(address) {
  const field = {
    name: "topic",
    label: "Topic",
    hint: "The FHIRcast session of your EHR. The EHR can also open this page with it.",
  };
  return h(
    "div",
    { class: "stack" },
    pageHead(title, "See the messages about the patient who is open in your EHR."),
    h(
      "div",
      { class: "card" },
      form([field], "Follow", ({ topic }) => location.replace(followLink(address, topic.trim()))),
    ),
  );
}

/** @type {Page} */
export const followPage = async ({ path: [address, given], left }) => {
  const topic = given || topics.get(address);
  if (!topic) return askForTopic(address);
  topics.set(address, topic);
  const results = h("div", { class: "stack", "aria-live": "polite" });
  let known = "";

  async function load(background = false) {
    /** @type {Following | null} */
    const state = await get(path`/mailboxes/${address}/following`, {
      query: { topic, known },
      background,
    });
    if (!state) return;
    known = state.version;
    fill(results, shown(state, address));
  }

  async function watch() {
    if (left.aborted) return;
    try {
      await load(true);
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      // The EHR may have moved on, and the wrong patient is worse than none.
      known = "";
      fill(results, note("wait", "This page has lost track of the EHR, and keeps trying."));
    }
    setTimeout(watch, pollInterval);
  }

  const stop = () => {
    topics.delete(address);
    if (given) location.replace(followLink(address));
    else dispatchEvent(new HashChangeEvent("hashchange"));
  };
  await load();
  setTimeout(watch, pollInterval);
  return h(
    "div",
    { class: "stack" },
    pageHead(title, address, button("Stop following", stop)),
    results,
  );
};
