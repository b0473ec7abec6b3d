/** The message being written. It lives in memory only, so no patient data stays on this machine. */
/** @import { Message, Part } from "./types.js" */
import { url } from "./api.js";
import { h } from "./dom.js";
import { textOfHtml } from "./html.js";
import { htmlBodies } from "./parts.js";
import { toast } from "./widgets.js";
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
    /** @type {Promise<unknown> | undefined} The send that is in progress, if any. */
    sending: undefined,
    /** Whether a send got no answer, so that the message may have gone. */
    isInDoubt: false,
    /** The Idempotency-Key. It changes only with the draft, so that a resend makes no duplicate. */
    key: crypto.randomUUID(),
  };
}

export let draft = blank();

export function forgetDraft() {
  draft = blank();
}

export function draftChanged() {
  draft.key = crypto.randomUUID();
  dispatchEvent(new Event("draftchange"));
}

export function hasWork() {
  return Boolean(draft.subject || draft.text || draft.files.length);
}

addEventListener("beforeunload", (event) => hasWork() && event.preventDefault());

export async function confirmLosingDraft() {
  if (draft.sending) throw new Error("A message is still being sent. Wait until it has gone.");
  const intro = h(
    "p",
    {},
    draft.isInDoubt
      ? "It may have been sent already. Look under Sent."
      : "It has not been sent, and will be lost.",
  );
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

/** @param {() => Promise<Partial<typeof draft>>} prepare */
async function begin(prepare) {
  const place = location.hash;
  const start = await prepare();
  if (location.hash !== place || !(await confirmLosingDraft())) return;
  draft = { ...blank(), ...start };
  location.hash = "#/compose";
}

/** @param {Message} message */
async function textOf(message) {
  const formatted = await Promise.all(htmlBodies(message).map(textOfHtml));
  return [message.text_without_html, ...formatted].join("\n").trim();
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
 * @param {string} from
 * @param {boolean} toAll
 */
export function reply(message, from, toAll) {
  const { addressed } = message;
  const to = addressed.reply_to.length ? [...addressed.reply_to] : [message.from];
  const others = new Set([message.from, ...addressed.to, ...addressed.cc]);
  return begin(async () => {
    const quoted = (await textOf(message)).split(/\r?\n/).map((line) => `> ${line}`);
    return {
      from,
      to,
      cc: toAll ? [...others].filter((other) => other !== from && !to.includes(other)) : [],
      // The mark says that an XDM package is attached, and a reply has none.
      subject: prefixed("Re:", message.subject.replace("XDM/1.0/DDM", "").trim()),
      text: `\n\nOn ${dateOf(message)}, ${message.from} wrote:\n${quoted.join("\n")}\n`,
      inReplyTo: message.id,
    };
  });
}

/** @param {Part} part */
async function fileOf({ href, name, type, charset }) {
  const response = await fetch(url(href));
  if (!response.ok) throw new Error("An attachment could not be fetched. Try again.");
  return new File([await response.blob()], name, {
    type: charset ? `${type};charset=${charset}` : type,
  });
}

/**
 * @param {Message} message
 * @param {string} from
 */
export function forward(message, from) {
  const heading = `From: ${message.from}\nDate: ${dateOf(message)}\nSubject: ${message.subject}`;
  if (message.size > 1e6) toast("Fetching the attachments…");
  return begin(async () => {
    const files = [];
    for (const part of message.parts) files.push(await fileOf(part));
    const text = `\n\n--- Forwarded message ---\n${heading}\n\n${await textOf(message)}\n`;
    return { from, subject: prefixed("Fwd:", message.subject), text, files };
  });
}
