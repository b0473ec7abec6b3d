/** @import { State, Status } from "./types.js" */
/** @import { Tone } from "./widgets.js" */
import { h } from "./dom.js";
import { fullTime } from "./format.js";
import { badge, folded, note } from "./widgets.js";

/**
 * @type {Record<State, {tone: Tone, word: string, step: string}>} How each state is shown, in the
 *   order of progress.
 */
const states = {
  failed: { tone: "bad", word: "Failed", step: "Failed" },
  queued: { tone: "wait", word: "Sending", step: "Taken for sending" },
  sent: { tone: "wait", word: "Unconfirmed", step: "Handed over" },
  accepted: { tone: "info", word: "Arrived", step: "Arrived and verified" },
  delivered: { tone: "info", word: "Delivered", step: "In their mailbox" },
  read: { tone: "good", word: "Read", step: "Read" },
};

/**
 * Returns a badge with the state of the recipient who is furthest behind.
 * @param {{state: State}[]} recipients
 */
export function overallBadge(recipients) {
  const [worst, { tone, word }] = Object.entries(states).find(([state]) =>
    recipients.some((one) => one.state === state),
  ) ?? ["queued", states.queued];
  const count = recipients.filter(({ state }) => state === worst).length;
  return badge(
    tone,
    worst === "failed" && count < recipients.length
      ? `${count} of ${recipients.length} failed`
      : word,
  );
}

/** @type {Record<State, State[]>} */
const stillToCome = {
  queued: ["accepted", "read"],
  sent: ["accepted", "read"],
  accepted: ["read"],
  delivered: ["read"],
  read: [],
  failed: [],
};

/** @param {Status} status */
export function timeline(status) {
  const { to, state, history, advice, reason, retry } = status;
  return h(
    "div",
    { class: "recipient stack" },
    h("div", { class: "bar apart" }, h("strong", {}, to), overallBadge([status])),
    h(
      "ol",
      { class: "timeline" },
      history.map((step) =>
        h(
          "li",
          { class: step.state === "failed" ? "done failed" : "done" },
          states[step.state].step,
          fullTime(step.at),
        ),
      ),
      stillToCome[state].map((next) =>
        h("li", {}, next === "read" ? "Not read yet" : "Not confirmed yet"),
      ),
    ),
    advice && note("bad", advice, reason && folded("Details", reason)),
    retry &&
      note(
        "wait",
        "Their side cannot take it just now. It is being tried again, and you are told if it fails.",
        folded("Details", retry.detail),
      ),
  );
}
