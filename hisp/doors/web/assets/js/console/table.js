/** @import { Row } from "../types.js" */
/** @import { Child } from "../dom.js" */
/** @import { Field } from "../forms.js" */
/** @import { IconName } from "../icons.js" */
import { call, get } from "../api.js";
import { fill, h } from "../dom.js";
import { day } from "../format.js";
import { ask } from "../forms.js";
import { badge, button, emptyState, pageHead, scroller } from "../widgets.js";

/** @typedef {Record<string, (row: Row) => Child>} Columns */

/**
 * @param {string} title
 * @param {Columns} columns
 * @param {Row[]} rows
 * @param {(row: Row) => Node[]} [actions]
 */
export function table(title, columns, rows, actions) {
  const heads = Object.keys(columns).map((name) => h("th", { scope: "col" }, name));
  const cells = (/** @type {Row} */ row) =>
    Object.entries(columns).map(([name, cell]) =>
      h("td", { "data-label": name }, h("div", {}, cell(row))),
    );
  return scroller(
    title,
    h(
      "table",
      { class: "listing" },
      h(
        "thead",
        {},
        h(
          "tr",
          {},
          heads,
          actions && h("th", { scope: "col" }, h("span", { class: "unseen" }, "Actions")),
        ),
      ),
      h(
        "tbody",
        {},
        rows.map((row) =>
          h("tr", {}, cells(row), actions && h("td", { class: "actions" }, actions(row))),
        ),
      ),
    ),
  );
}

/**
 * @typedef {object} Resource
 * @property {string} title
 * @property {string} lead
 * @property {string} target
 * @property {[IconName, string, string]} empty
 * @property {Columns} columns
 * @property {(row: Row) => string} nameOf
 * @property {Record<string, () => Promise<unknown>>} [actions] The first is the primary button.
 * @property {Record<string, (row: Row) => Promise<unknown>>} rowActions
 */

const rowsAtOnce = 200;

/**
 * Builds a page with a list that is fetched again after each action.
 * @param {Resource} resource
 */
export async function resourcePage({
  title,
  lead,
  target,
  empty,
  columns,
  nameOf,
  actions = {},
  rowActions,
}) {
  const card = h("div", { class: "card flush" });
  const remark = h("p", { class: "muted small", "aria-live": "polite" });
  const filter = h("input", {
    type: "search",
    placeholder: "Filter",
    "aria-label": `Filter ${title}`,
    oninput: draw,
  });
  /** @type {{items: Row[], total?: number}} */
  let listed = { items: [] };

  /** @type {(action: () => Promise<unknown>) => () => Promise<void>} */
  const thenLoad = (action) => async () => {
    try {
      await action();
    } finally {
      await load();
      if (document.activeElement === document.body) page.querySelector("h1")?.focus();
    }
  };

  function draw() {
    const rows = listed.items.filter((row) =>
      JSON.stringify(Object.values(row)).toLowerCase().includes(filter.value.toLowerCase()),
    );
    const buttons = (/** @type {Row} */ row) =>
      Object.entries(rowActions).map(([label, action]) =>
        button(
          label,
          thenLoad(() => action(row)),
          { look: "quiet", name: `${label} ${nameOf(row)}` },
        ),
      );
    fill(
      card,
      listed.items.length
        ? table(title, columns, rows.slice(0, rowsAtOnce), buttons)
        : emptyState(...empty),
    );
    const [shown, total] = [Math.min(rows.length, rowsAtOnce), listed.total ?? listed.items.length];
    remark.textContent = shown < total ? `${shown} of ${total} are shown.` : "";
    filter.hidden = listed.items.length < 10 && !filter.value;
  }

  async function load() {
    listed = await get(target);
    draw();
  }

  await load();
  const head = pageHead(
    title,
    lead,
    Object.entries(actions).map(([label, action], at) =>
      button(label, thenLoad(action), { look: at === 0 ? "primary" : "" }),
    ),
  );
  const page = h("div", { class: "stack" }, head, filter, card, remark);
  return page;
}

/**
 * @param {string} what Such as "Remove the user x".
 * @param {string} consequence
 * @param {string} target
 */
export function confirmRemoval(what, consequence, target) {
  return ask({
    title: `${what}?`,
    intro: h("p", {}, consequence),
    verb: what.split(" ")[0],
    dangerous: true,
    submit: () => call("DELETE", target),
  });
}

/** @returns {Promise<Field>} */
export async function domainField(label = "Your domain") {
  /** @type {{items: Row[]}} */
  const { items } = await get("/admin/domains");
  return {
    name: "domain",
    label,
    type: "select",
    options: items.map(({ domain }) => [domain, domain]),
  };
}

/** @param {Row} certificate */
export function expiry({ not_after }) {
  const daysLeft = Math.ceil((Date.parse(not_after) - Date.now()) / 86_400_000);
  return [
    day(not_after),
    " ",
    daysLeft <= 30 &&
      (daysLeft > 0
        ? badge("wait", `in ${daysLeft} ${daysLeft === 1 ? "day" : "days"}`)
        : badge("bad", "Expired")),
  ];
}

/** @type {(main: Child, below: Child) => Child} */
export const twoLines = (main, below) => [
  h("div", {}, main),
  below ? h("div", { class: "muted small" }, below) : null,
];
