/** @import { Page } from "./types.js" */
import { ApiError, call, get, path } from "./api.js";
import { fill, h, newId } from "./dom.js";
import { confirmLosingDraft, draft, draftChanged, forgetDraft } from "./draft.js";
import { size } from "./format.js";
import { labelled } from "./forms.js";
import { icon } from "./icons.js";
import { boxLink, messageLink } from "./links.js";
import { recipientField } from "./recipients.js";
import { button, folded, messageOf, note, pageHead, toast } from "./widgets.js";

/** @typedef {{to: string, state: string, advice?: string, reason?: string}} Result */

/** @param {AbortSignal} signal Until this aborts, files may be dropped anywhere on the page. */
function attachmentField(signal) {
  const list = h("ul", { class: "chosen", "aria-label": "Attachments" });
  const picker = h("input", { type: "file", multiple: true, hidden: true });
  picker.addEventListener("change", () => add(picker.files));
  const choose = button("Attach files", () => picker.click(), { icon: "clip" });

  /** @param {File[]} files */
  function replace(files) {
    draft.files = files;
    draftChanged();
    draw();
  }

  /** @param {FileList | null | undefined} files */
  function add(files) {
    replace([...draft.files, ...(files ?? [])]);
    picker.value = "";
  }

  function draw() {
    fill(
      list,
      draft.files.map((file) => {
        const remove = () => {
          replace(draft.files.filter((other) => other !== file));
          choose.focus();
        };
        return h(
          "li",
          { class: "note" },
          icon("file"),
          h("div", {}, h("strong", {}, file.name), ` ${size(file.size)}`),
          button("", remove, { icon: "close", look: "quiet", name: `Remove ${file.name}` }),
        );
      }),
    );
  }

  for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
    addEventListener(
      type,
      (event) => {
        if (!event.dataTransfer?.types.includes("Files")) return;
        event.preventDefault();
        document.body.classList.toggle("dragging", type === "dragover");
        if (type === "drop" && !draft.sending) add(event.dataTransfer.files);
      },
      { signal },
    );
  }
  draw();
  return h(
    "div",
    { class: "field" },
    h("div", { class: "drop" }, choose, "or drop them here", picker),
    list,
  );
}

/**
 * @param {number} limit The largest message in bytes, counted after base64 encoding.
 * @param {(fraction: number) => void} onProgress
 * @returns {Promise<{key: string, recipients: Result[]}>}
 */
async function post(limit, onProgress) {
  if (draft.to.length + draft.cc.length + draft.bcc.length === 0)
    throw new Error("Add a recipient.");
  const room = Math.floor((limit * 57) / 78);
  if (draft.files.reduce((sum, file) => sum + file.size, 0) > room)
    throw new Error(
      `The attachments may have ${size(room)} together. Send them in several messages.`,
    );
  const body = new FormData();
  const { from, to, cc, bcc, subject, text, inReplyTo, files } = draft;
  for (const [name, values] of Object.entries({
    from,
    to,
    cc,
    bcc,
    subject,
    text,
    in_reply_to: inReplyTo,
    attachments: files,
  })) {
    for (const value of [values].flat()) body.append(name, value);
  }
  return call("POST", "/messages", { body, onProgress, headers: { "Idempotency-Key": draft.key } });
}

/** @param {unknown} error */
function failureNote(error) {
  const isInDoubt = error instanceof ApiError && error.reason === "no_answer";
  draft.isInDoubt ||= isInDoubt;
  const lead = isInDoubt
    ? "No answer came. Send it again as it is: it cannot arrive twice. "
    : "The message was not sent. ";
  return note("bad", h("strong", {}, lead), !isInDoubt && messageOf(error));
}

/** @type {Page} */
export const composePage = async ({ mailboxes, session, left }) => {
  if (draft.sending) toast("Your last message is still being sent…");
  await draft.sending;
  const senders = mailboxes.filter((mailbox) => mailbox.can_send).map((mailbox) => mailbox.address);
  if (senders.length === 0)
    throw new Error("Your address is encrypted end to end, so you send with your own software.");
  if (!senders.includes(draft.from)) draft.from = senders[0];

  const suggestions = h("datalist", { id: newId() });
  const suggest = async () => {
    /** @type {{items: string[]}} */
    const { items } = await get(path`/mailboxes/${draft.from}/correspondents`);
    fill(
      suggestions,
      items.map((value) => h("option", { value })),
    );
  };
  await suggest();
  const [to, ...copies] = Object.entries({ To: draft.to, Cc: draft.cc, Bcc: draft.bcc }).map(
    ([label, addresses]) => recipientField(label, addresses, () => draft.from, suggestions),
  );
  const copyFields = h(
    "div",
    { class: "stack", hidden: draft.cc.length + draft.bcc.length === 0 },
    copies.map((field) => field.element),
  );
  const showCopies = button(
    "Add Cc or Bcc",
    () => {
      [copyFields.hidden, showCopies.hidden] = [false, true];
      copies[0].input.focus();
    },
    { look: "quiet" },
  );
  showCopies.hidden = !copyFields.hidden;

  const from = h(
    "select",
    {},
    senders.map((value) => h("option", { value, selected: value === draft.from }, value)),
  );
  const subject = h("input", { value: draft.subject, maxlength: 300, autocomplete: "off" });
  const text = h("textarea", {}, draft.text);
  for (const [name, control] of /** @type {const} */ ([
    ["from", from],
    ["subject", subject],
    ["text", text],
  ])) {
    control.addEventListener("input", () => {
      draft[name] = control.value;
      draftChanged();
    });
  }
  from.addEventListener("change", () => {
    for (const field of [to, ...copies]) field.checkAll();
    suggest();
  });

  const alert = h("div", { role: "alert", class: "stack" });
  const bar = h("progress", { value: 0, "aria-label": "Upload" });
  const progressText = h("span", { class: "muted small" });
  const progress = h("div", { hidden: true }, progressText, bar);
  const fields = h("fieldset", { class: "field stack" });

  /** @param {number} fraction */
  function onProgress(fraction) {
    bar.value = fraction;
    progressText.textContent =
      fraction < 1 ? `Uploading… ${Math.round(fraction * 100)}%` : "Sealing and sending…";
  }

  function warnOfDoubt() {
    if (draft.isInDoubt)
      fill(
        alert,
        note("wait", "An earlier try may have gone. Look under Sent before you send this."),
      );
  }
  warnOfDoubt();
  addEventListener("draftchange", warnOfDoubt, { signal: left });

  async function send() {
    const sent = draft;
    await (sent.sending = attempt());
    sent.sending = undefined;
  }

  async function attempt() {
    for (const field of [to, ...copies]) field.commit();
    fill(alert);
    onProgress(0);
    [fields.disabled, progress.hidden] = [true, false];
    try {
      const { key, recipients } = await post(session.message_size, onProgress);
      const failed = recipients.filter((result) => result.state === "failed");
      if (failed.length < recipients.length) {
        if (!left.aborted) location.hash = messageLink(draft.from, "sent", key);
        forgetDraft();
        return toast(failed.length ? "Sent, but not to everybody." : "Sent.");
      }
      fill(
        alert,
        failed.map((result) =>
          note(
            "bad",
            h("strong", {}, `Not sent to ${result.to}. `),
            result.advice,
            folded("Details", result.reason),
          ),
        ),
      );
    } catch (error) {
      fill(alert, failureNote(error));
    }
    if (left.aborted) toast("Your message was not sent. Continue the draft to try again.");
    [fields.disabled, progress.hidden] = [false, true];
    sendButton.focus();
  }

  async function discard() {
    if (!(await confirmLosingDraft())) return;
    location.hash = boxLink(draft.from, "inbox");
    forgetDraft();
  }

  // This is not a form, so that Enter in the subject cannot send half a message.
  const sendButton = button("Send", send, { icon: "send", look: "primary" });
  const card = h("div", { class: "card" }, fields);
  // Pressing a button keeps the focus where it is. Leaving a recipient field starts its check,
  // which would move the button from under the pointer.
  card.addEventListener("mousedown", (event) => {
    if (event.target instanceof Element && event.target.closest("button")) event.preventDefault();
  });
  fill(
    fields,
    senders.length > 1 && labelled("From", from),
    h("div", {}, to.element, showCopies),
    copyFields,
    suggestions,
    labelled("Subject", subject),
    labelled("Message", text),
    attachmentField(left),
    alert,
    progress,
    h("div", { class: "bar" }, sendButton, button("Discard", discard)),
  );
  return h(
    "div",
    { class: "stack compose" },
    pageHead(
      "New message",
      "It leaves signed and encrypted, and only to recipients whom your organisation trusts.",
    ),
    card,
  );
};
