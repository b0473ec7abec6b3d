/** @import { Context, Message, Page, Status } from "./types.js" */
import { call, get, path, url } from "./api.js";
import { fill, h } from "./dom.js";
import { forward, reply } from "./draft.js";
import { commonName, fingerprint, fullTime } from "./format.js";
import { ask } from "./forms.js";
import { icon } from "./icons.js";
import { boxLink, boxNames } from "./links.js";
import { avatar, senderName, subjectOf } from "./list.js";
import { attachmentsOf, bodyOf } from "./parts.js";
import { timeline } from "./timeline.js";
import { button, facts, folded, messageOf, note, toast } from "./widgets.js";

/** @param {Message} message */
function provenance({ proof, signer, sealed }) {
  if (proof === "hisp") return null;
  if (proof === "tls")
    return note(
      "good",
      "This NHS message is not signed. It came from a node whose certificate your operator has bound to the sender, or to an intermediary that may speak for it.",
    );
  if (sealed)
    return note(
      "wait",
      "This message is encrypted end to end, so it can be neither read nor verified here. Download it and open it with your own software.",
    );
  if (!signer) return note("wait", "No signature vouches for this sender.");
  const vouched =
    proof === "signature"
      ? "Signed by "
      : "Sent on this server by a signed-in user, under the certificate of ";
  const details = facts([
    ["Certificate", signer.subject],
    ["Its fingerprint", fingerprint(signer.fingerprint)],
    ["Trust anchor", signer.anchor],
    ["Anchor fingerprint", fingerprint(signer.anchor_fingerprint)],
  ]);
  const shown = note(
    "good",
    vouched,
    h("strong", {}, commonName(signer.subject)),
    ", trusted through ",
    h("strong", {}, commonName(signer.anchor)),
    ".",
    folded("Certificate details", details),
  );
  shown.firstChild?.replaceWith(icon("shield"));
  return shown;
}

/**
 * @param {Message} message
 * @param {Context} context
 */
function toolbar(message, { path: [address, box], mailboxes, poll }) {
  const leave = async (/** @type {string} */ done) => {
    await poll();
    location.hash = boxLink(address, box);
    toast(done);
  };
  const archive = async () => {
    await call("PATCH", message.href, { body: { archived: !message.archived } });
    await leave(message.archived ? "Moved to the inbox." : "Archived.");
  };
  const remove = async () => {
    const question = {
      title: "Delete this message?",
      intro: h("p", {}, "It is deleted for good, also for everybody who shares this mailbox."),
      verb: "Delete",
      dangerous: true,
    };
    if (await ask({ ...question, submit: () => call("DELETE", message.href, { query: { box } }) }))
      await leave("Deleted.");
  };
  const canWrite =
    !message.sealed && mailboxes.some((mailbox) => mailbox.address === address && mailbox.can_send);
  const canReply = canWrite && box !== "sent" && !["hisp", "tls"].includes(message.proof);
  const hasOthers = [...message.addressed.to, ...message.addressed.cc].some(
    (other) => other !== address && other !== message.from,
  );
  return h(
    "div",
    { class: "bar apart tools" },
    h("a", { class: "button quiet", href: boxLink(address, box) }, icon("back"), boxNames[box]),
    h(
      "div",
      { class: "bar" },
      canReply &&
        button("Reply", () => reply(message, address, false), {
          icon: "reply",
          look: "primary",
        }),
      canReply && hasOthers && button("Reply to all", () => reply(message, address, true)),
      canWrite && button("Forward", () => forward(message, address), { icon: "forward" }),
      message.received &&
        button(message.archived ? "Move to inbox" : "Archive", archive, { icon: "archive" }),
      button("Print", () => print(), { icon: "print" }),
      h("a", { class: "button", href: url(`${message.href}/eml`) }, icon("download"), "Save .eml"),
      button("Delete", remove, { icon: "trash" }),
    ),
  );
}

/**
 * @param {Message} message
 * @param {Context} context
 */
async function deliveryCard(message, { onPoll }) {
  const list = h("div", { class: "stack", "aria-live": "polite" });
  let shown = "";
  let isOver = false;
  const load = async () => {
    /** @type {{items: Status[]}} */
    const { items } = await get(`${message.href}/recipients`, { background: true });
    isOver = items.every(({ state }) => state === "read" || state === "failed");
    if (JSON.stringify(items) !== shown) fill(list, items.map(timeline));
    shown = JSON.stringify(items);
  };
  await load();
  onPoll(() => isOver || load());
  return h("section", { class: "card stack" }, h("h2", {}, "Delivery"), list);
}

/** @param {Message} message */
function heading(message) {
  const { to, cc } = message.addressed;
  const blind = message.recipients
    .map((copy) => copy.to)
    .filter((address) => ![...to, ...cc].includes(address));
  const lines = Object.entries({ To: to, Cc: cc, Bcc: blind }).filter(
    ([, addresses]) => addresses.length,
  );
  return h(
    "div",
    { class: "heading" },
    avatar(message.from, message.proof === "hisp"),
    h(
      "div",
      {},
      h(
        "div",
        { class: "bar apart" },
        h("strong", {}, senderName(message)),
        h("span", { class: "muted small" }, fullTime(message.at)),
      ),
      lines.map(([name, addresses]) =>
        h("div", { class: "muted small" }, `${name}: ${addresses.join(", ")}`),
      ),
    ),
  );
}

/**
 * Sends the read receipt once the message is really seen. The tab may be in the background, or the
 * user may have moved on.
 * @param {Message} message
 * @param {Context} context
 */
function sendReceipt(message, context) {
  if (document.hidden)
    return document.addEventListener("visibilitychange", () => sendReceipt(message, context), {
      once: true,
    });
  if (!location.hash.endsWith(context.path[2])) return;
  call("PATCH", message.href, { body: { state: "read" } }).then(context.poll, (error) =>
    toast(`The receipt was not sent. ${messageOf(error)}`),
  );
}

/** @type {Page} */
export const messagePage = async (context) => {
  const [address, box, key] = context.path;
  /** @type {Message} */
  const message = await get(path`/mailboxes/${address}/messages/${key}`);
  // Our own notices have a machine-readable part, which is hidden because it repeats their text.
  const parts = message.parts.filter((part) => !part.inline || message.proof !== "hisp");
  const body = await bodyOf(message);
  // The text of a relayed notification repeats the card below it, so it is folded away.
  const isRepeated =
    parts.some((part) => part.kind === "notification") &&
    /^A (document registry|subscription) /.test(message.text);
  const delivery = box === "sent" && (await deliveryCard(message, context));

  if (box !== "sent" && message.unread && !message.sealed) sendReceipt(message, context);
  return h(
    "div",
    { class: "stack" },
    toolbar(message, context),
    h(
      "article",
      { class: "card stack" },
      h("h1", { tabindex: -1, dir: "auto" }, subjectOf(message)),
      heading(message),
      box !== "sent" && provenance(message),

      isRepeated ? folded("Message text", body) : body,
    ),
    delivery,
    attachmentsOf({ ...message, parts }),
  );
};
