/** The message being written. It lives in memory only, so no patient data stays on this machine. */
/** @import { Message } from "./types.js" */
import { url } from "./api.js";
import { h } from "./dom.js";
import { ask } from "./forms.js";

function blank() {
  return {
    from: "",
    to: /** @type {string[]} */ ([]),
    cc: /** @type {string[]} */ ([]),
    bcc: /** @type {string[]} */ ([]),
    subject: "",
    text: "",
    files: /** @type {File[]} */ ([]),
    inReplyTo: "",
    /** Stays the same until the draft changes, so that sending again makes no second message. */
    key: crypto.randomUUID(),
  };
}

export let draft = blank();

export function forgetDraft() {
  draft = blank();
}

export function draftChanged() {
  draft.key = crypto.randomUUID();
}

function hasWork() {
  return Boolean(draft.subject || draft.text || draft.files.length);
}

addEventListener("beforeunload", (event) => hasWork() && event.preventDefault());

export async function confirmLosingDraft() {
  const intro = h("p", {}, "It has not been sent, and will be lost.");
  return (
    !hasWork() ||
    ask({
      title: "Discard the message that you were writing?",
      intro,
      verb: "Discard",
      dangerous: true,
    })
  );
}

/** @param {Partial<typeof draft>} start */
async function begin(start) {
  if (!(await confirmLosingDraft())) return;
  draft = { ...blank(), ...start };
  location.hash = "#/compose";
}

/**
 * @param {string} prefix
 * @param {string} subject
 */
function prefixed(prefix, subject) {
  return subject.toLowerCase().startsWith(prefix.toLowerCase()) ? subject : `${prefix} ${subject}`;
}

/** @param {Message} message */
function dateOf(message) {
  return new Date(message.at).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
}

/**
 * @param {Message} message
 * @param {string} text
 * @param {string} from
 * @param {boolean} toAll
 */
export function reply(message, text, from, toAll) {
  const others = new Set([...message.addressed.to, ...message.addressed.cc]);
  const quoted = text
    .trim()
    .split(/\r?\n/)
    .map((line) => `> ${line}`);
  return begin({
    from,
    to: [message.from],
    cc: toAll ? [...others].filter((other) => other !== from && other !== message.from) : [],
    // The mark says that an XDM package is attached, and a reply has none.
    subject: prefixed("Re:", message.subject.replace("XDM/1.0/DDM", "").trim()),
    text: `\n\nOn ${dateOf(message)}, ${message.from} wrote:\n${quoted.join("\n")}\n`,
    inReplyTo: message.id,
  });
}

/**
 * @param {Message} message
 * @param {string} text
 * @param {string} from
 */
export async function forward(message, text, from) {
  const files = [];
  for (const part of message.parts) {
    const response = await fetch(url(part.href));
    if (!response.ok) throw new Error("An attachment could not be fetched. Try again.");
    files.push(
      new File(
        [await response.blob()],
        part.name || (part.kind === "html" ? "message.html" : "attachment"),
        { type: part.type },
      ),
    );
  }
  const heading = `From: ${message.from}\nDate: ${dateOf(message)}\nSubject: ${message.subject}`;
  return begin({
    from,
    subject: prefixed("Fwd:", message.subject),
    text: `\n\n--- Forwarded message ---\n${heading}\n\n${text.trim()}\n`,
    files,
  });
}
