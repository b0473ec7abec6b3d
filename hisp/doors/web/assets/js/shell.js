/** @import { Mailbox, Session } from "./types.js" */
/** @import { IconName } from "./icons.js" */
import { consoleMenu } from "./console/pages.js";
import { fill, h, newId } from "./dom.js";
import { hasWork } from "./draft.js";
import { icon } from "./icons.js";
import { boxLink, boxNames, followLink } from "./links.js";
import { rewindLists } from "./list.js";
import { brand } from "./signin.js";
import { button, note } from "./widgets.js";

/**
 * @param {string} href
 * @param {IconName} symbol
 * @param {string} label
 * @param {number} count
 */
function link(href, symbol, label, count = 0) {
  const isCurrent = `${location.hash}/`.startsWith(`${href}/`);
  const counted =
    count > 0 &&
    h(
      "span",
      { class: "badge count" },
      count < 1000 ? count : "999+",
      h("span", { class: "unseen" }, " unread"),
    );
  return h("a", { href, "aria-current": isCurrent && "page" }, icon(symbol), label, counted);
}

/**
 * @param {string} title
 * @param {Node[]} entries
 * @param {string} [look]
 */
function group(title, entries, look) {
  const id = newId();
  return h(
    "div",
    { class: look },
    h("p", { id, class: "group", title }, title),
    h(
      "ul",
      { "aria-labelledby": id },
      entries.map((entry) => h("li", {}, entry)),
    ),
  );
}

/**
 * @param {Mailbox} mailbox
 * @param {Session} session
 */
function mailboxGroup({ address, unread }, { fhircast }) {
  return group(address, [
    link(boxLink(address, "inbox"), "inbox", boxNames.inbox, unread),
    link(boxLink(address, "sent"), "send", boxNames.sent),
    link(boxLink(address, "archive"), "archive", boxNames.archive),
    ...(fhircast ? [link(followLink(address), "link", "Follow the EHR")] : []),
  ]);
}

function composeLabel() {
  return hasWork() && location.hash !== "#/compose" ? "Continue draft" : "New message";
}

/**
 * Builds the navigation and the area in which a page is shown.
 * @param {Session} session
 * @param {() => unknown} signOut
 */
export function buildShell(session, signOut) {
  const nav = h("nav", { "aria-label": "Main", onclick: rewindLists });
  const page = h("div");
  const offline = h("div", { role: "alert" });
  const menu = button("Menu", () => (menu.ariaExpanded = `${menu.ariaExpanded !== "true"}`), {
    icon: "menu",
    look: "menu",
  });
  const focusPage = () => page.querySelector("h1")?.focus({ preventScroll: true });
  const leave = button("Sign out", signOut, { icon: "out" });
  leave.className = "";
  let drawn = "";

  /** @param {Mailbox[]} mailboxes */
  function entries(mailboxes) {
    const account = [link("#/account", "person", "Account"), leave];
    if (location.hash.startsWith("#/admin")) {
      const menus = consoleMenu.map(([title, items]) =>
        group(
          title,
          items.map(([name, symbol, label]) => link(`#/admin/${name}`, symbol, label)),
        ),
      );
      return [
        ...menus,
        group(
          session.address,
          [link(boxLink(session.address, "inbox"), "back", "Back to mail"), leave],
          "foot",
        ),
      ];
    }
    if (session.roles.includes("admin"))
      account.unshift(link("#/admin/overview", "chart", "Operator console"));
    const compose = h(
      "a",
      { class: "button primary", href: "#/compose" },
      icon("pen"),
      composeLabel(),
    );
    return [
      compose,
      ...mailboxes.map((mailbox) => mailboxGroup(mailbox, session)),
      group(session.address, account, "foot"),
    ];
  }

  /** @param {Mailbox[]} mailboxes */
  function update(mailboxes) {
    const state = JSON.stringify([
      location.hash,
      composeLabel(),
      mailboxes.map(({ address, unread }) => [address, unread]),
    ]);
    if (state === drawn) return;
    drawn = state;
    const stops = () => /** @type {HTMLElement[]} */ ([...nav.querySelectorAll("a, button")]);
    const focused = stops().findIndex((stop) => stop === document.activeElement);
    fill(nav, entries(mailboxes));
    stops()[focused]?.focus();
    // The title never has a subject, because titles stay in the browser's history.
    const unread = mailboxes.reduce((sum, mailbox) => sum + mailbox.unread, 0);
    const place = nav.querySelector("[aria-current]")?.childNodes[1].textContent ?? "New message";
    document.title = `${unread ? `(${unread}) ` : ""}${place} · Direct mail`;
  }

  return {
    element: h(
      "div",
      { class: "shell" },
      h(
        "header",
        { class: "side" },
        h(
          "div",
          { class: "side-inner" },
          button("Skip to the page", focusPage, { look: "skip" }),
          h("div", { class: "bar apart" }, brand(), menu),
          nav,
        ),
      ),
      h("main", {}, h("div", { class: "stack" }, offline, page)),
    ),
    update,
    /**
     * @param {Node} content
     * @param {Mailbox[]} mailboxes
     */
    show(content, mailboxes) {
      menu.ariaExpanded = "false";
      update(mailboxes);
      fill(page, content);
      scrollTo(0, 0);
      focusPage();
    },
    /** @param {boolean} isOffline */
    setOffline(isOffline) {
      if (isOffline !== offline.hasChildNodes())
        fill(
          offline,
          isOffline && note("wait", "The server gives no answer. This page keeps trying."),
        );
    },
  };
}
