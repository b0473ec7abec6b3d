/** @import { Page, Summary } from "./types.js" */
/** @import { Field } from "./forms.js" */
/** @import { IconName } from "./icons.js" */
import { path } from "./api.js";
import { fill, h } from "./dom.js";
import { shortTime } from "./format.js";
import { fieldFor, valuesOf } from "./forms.js";
import { icon } from "./icons.js";
import { boxNames, messageLink } from "./links.js";
import { Pager, dateRange } from "./pager.js";
import { overallBadge } from "./timeline.js";
import { button, emptyState, messageOf, note, pageHead, toast } from "./widgets.js";

/** @type {Record<string, [IconName, string, string]>} */
const whenEmpty = {
  inbox: ["inbox", "Your inbox is empty", "New messages appear here by themselves."],
  sent: [
    "send",
    "Nothing has been sent yet",
    "Each message that you send shows here what became of it.",
  ],
  archive: ["archive", "The archive is empty", "Archive a message when you are done with it."],
};

/**
 * The pager of each box, so that coming back from a message finds the same page. Searches stay out
 * of the URL, which would put patients' names into the browser's history.
 * @type {Map<string, Pager>}
 */
const pagers = new Map();

/**
 * A folder that is chosen in the menu opens at its newest mail.
 * @param {Event} event
 */
export function rewindLists({ target }) {
  const link = target instanceof Element && target.closest("a");
  if (!link) return;
  pagers.clear();
  if (link.hash === location.hash && link.hash.startsWith("#/mail"))
    dispatchEvent(new HashChangeEvent("hashchange"));
}

/** @param {Summary} message */
export function senderName(message) {
  return message.proof === "hisp" ? "Mail system" : message.from;
}

/**
 * @param {string} address
 * @param {boolean} isSystem
 */
export function avatar(address, isSystem) {
  const tint = [...address].reduce((sum, letter) => sum + letter.charCodeAt(0), 0) % 4;
  return h(
    "span",
    { class: `avatar ${isSystem ? "system" : `tint${tint}`}`, "aria-hidden": "true" },
    isSystem ? icon("alert") : address[0].toUpperCase(),
  );
}

/** @param {Summary} message */
export function subjectOf(message) {
  return message.subject || (message.sealed ? "Encrypted end to end" : "(no subject)");
}

/**
 * @param {Summary} message
 * @param {string} address
 * @param {string} box
 */
export function row(message, address, box) {
  const isSent = box === "sent";
  const who = isSent ? message.recipients.map(({ to }) => to).join(", ") : senderName(message);
  const isUnread = !isSent && message.unread;
  return h(
    "li",
    {},
    h(
      "a",
      { class: isUnread ? "row unread" : "row", href: messageLink(address, box, message.key) },
      avatar(who, message.proof === "hisp"),
      h("span", { class: "who" }, isUnread && h("span", { class: "unseen" }, "Unread: "), who),
      h("bdi", { class: "about" }, subjectOf(message)),
      h(
        "span",
        { class: "marks" },
        message.has_attachments && [
          icon("clip"),
          h("span", { class: "unseen" }, "With attachments"),
        ],
        isSent && overallBadge(message.recipients),
      ),
      shortTime(message.at),
    ),
  );
}

/**
 * @param {Pager} pager
 * @param {string} box
 * @param {() => Promise<unknown>} load
 */
function searchForm(pager, box, load) {
  /** @type {Field[]} */
  const fields = [
    { name: "correspondent", label: box === "sent" ? "To" : "From" },
    { name: "subject", label: "Subject" },
    { name: "since", label: "From date", type: "date" },
    { name: "until", label: "To date", type: "date" },
  ];
  const filters = h(
    "div",
    { class: "filters card", hidden: !fields.some(({ name }) => pager.entered[name]) },
    fields.map((field) => fieldFor({ ...field, optional: true, value: pager.entered[field.name] })),
  );
  const toggle = button(
    "Filters",
    () => (toggle.ariaExpanded = `${!(filters.hidden = !filters.hidden)}`),
  );
  toggle.ariaExpanded = `${!filters.hidden}`;
  const words = h("input", {
    type: "search",
    name: "q",
    value: pager.entered.q,
    placeholder: "Address or subject",
    "aria-label": `Search ${boxNames[box]}`,
    autocomplete: "off",
  });
  const search = async () => {
    const entered = await valuesOf(element, [...fields, { name: "q", label: "" }]);
    pager.search(entered, dateRange(entered));
    clear.hidden = !pager.isSearching;
    await load().catch((error) => toast(messageOf(error)));
  };
  const clear = button("Clear", () => {
    for (const input of element.querySelectorAll("input")) input.value = "";
    words.focus();
    return search();
  });
  clear.hidden = !pager.isSearching;
  /** @param {Event} event */
  const onsubmit = (event) => {
    event.preventDefault();
    return search();
  };
  const element = h(
    "form",
    { class: "search", role: "search", onsubmit },
    h(
      "div",
      { class: "bar" },
      words,
      h("button", { class: "button" }, icon("search"), "Search"),
      toggle,
      clear,
    ),
    filters,
  );
  return element;
}

/** @type {Page} */
export const listPage = async ({ path: [address, box], mailboxes, onPoll }) => {
  if (!Object.hasOwn(boxNames, box)) throw new Error("There is no such folder.");
  const pager =
    pagers.get(`${address} ${box}`) ??
    new Pager(path`/mailboxes/${address}/messages`, { box, limit: 25 });
  pagers.set(`${address} ${box}`, pager);
  const results = h("div", { class: "stack" });
  let shown = "";
  let isMoving = false;

  async function load(background = false) {
    /** @type {Summary[] | undefined} */
    const messages = await pager.load(background);
    const state = JSON.stringify([messages, pager.entered]);
    if (!messages || state === shown) return;
    shown = state;
    isMoving = messages.some(({ recipients }) =>
      recipients.some((one) => one.state !== "read" && one.state !== "failed"),
    );
    const focused = results.contains(document.activeElement)
      ? document.activeElement?.getAttribute("href")
      : undefined;
    const nothing = pager.isSearching
      ? emptyState("search", "Nothing matches", "Try fewer words, or look in another folder.")
      : emptyState(...whenEmpty[box]);
    fill(
      results,
      h(
        "div",
        { class: "card flush" },
        messages.length
          ? h(
              "ul",
              { class: "rows" },
              messages.map((message) => row(message, address, box)),
            )
          : nothing,
      ),
      pager.controls(load),
    );
    if (focused !== undefined) {
      const links = [...results.querySelectorAll("a")];
      (links.find((link) => link.getAttribute("href") === focused) ?? links[0])?.focus();
    }
  }

  // Each listing is audited, so it is fetched again only when it is likely to have changed.
  const ours = (/** @type {typeof mailboxes} */ all) =>
    all.find((mailbox) => mailbox.address === address);
  let known = JSON.stringify(ours(mailboxes));
  let polls = 0;
  onPoll(async (all) => {
    if (known !== JSON.stringify(ours(all)) || (isMoving && ++polls % 5 === 0)) await load(true);
    known = JSON.stringify(ours(all));
  });
  await load();
  const { used = 0, quota = null } = ours(mailboxes) ?? {};
  const isFull = quota !== null && used > 0.9 * quota;
  return h(
    "div",
    { class: "stack" },
    pageHead(boxNames[box], address),
    isFull &&
      note(
        "wait",
        "This mailbox is nearly full, and then takes no more mail. Delete old messages, or ask your operator for more room.",
      ),
    searchForm(pager, box, load),
    results,
  );
};
