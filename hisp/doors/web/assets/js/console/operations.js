/** @import { Page, Row } from "../types.js" */
/** @import { Field } from "../forms.js" */
/** @import { IconName } from "../icons.js" */
/** @import { Columns } from "./table.js" */
import { call, get, path } from "../api.js";
import { fill, h } from "../dom.js";
import { day, exactTime, fullTime } from "../format.js";
import { ask, form } from "../forms.js";
import { Pager, dateRange } from "../pager.js";
import { badge, emptyState, pageHead, toast } from "../widgets.js";
import { confirmRemoval, resourcePage, table, twoLines } from "./table.js";

/** @param {Row} job */
async function cancelJob({ id }) {
  const intro = h(
    "p",
    {},
    "It is not tried again. A message then shows as failed, and its sender is told.",
  );
  const result = await ask({
    title: "Give this job up?",
    intro,
    verb: "Give up",
    dangerous: true,
    submit: () => call("POST", path`/admin/queue/${id}/cancel`),
  });
  if (result?.cancelled === false)
    toast("It is in progress, and is given up unless this attempt succeeds.");
}

const retry = (/** @type {string} */ target) =>
  call("POST", target).then(() => toast("It is being tried now."));

/** @type {Page} */
export const queuePage = () =>
  resourcePage({
    title: "Queue",
    lead: "What waits to go out, the oldest first. Each job is tried again by itself.",
    target: "/admin/queue",
    empty: ["check", "The queue is empty", "Everything has gone out."],
    nameOf: (row) => `${row.kind} to ${row.destination}`,
    columns: {
      Job: (row) =>
        twoLines(
          h("strong", {}, `${row.kind} to ${row.destination}`),
          row.from && `${row.from} → ${row.to}`,
        ),
      Since: (row) => fullTime(row.created),
      "Next attempt": (row) =>
        twoLines(/^\d/.test(row.next) ? fullTime(row.next) : row.next, `${row.attempts} so far`),
      "Last error": (row) => row.last_error,
    },
    actions: { "Retry all": () => retry("/admin/queue/retry") },
    rowActions: { Retry: ({ id }) => retry(path`/admin/queue/${id}/retry`), Cancel: cancelJob },
  });

/** @type {Page} */
export const subscriptionsPage = () =>
  resourcePage({
    title: "Subscriptions",
    lead: "Who is told when a document is registered. Subscribers make these themselves.",
    target: "/admin/subscriptions",
    empty: [
      "bell",
      "There are no subscriptions",
      "A user with the role subscriber can make one at the DSUB or FHIR broker.",
    ],
    nameOf: (row) => `${row.owner} ${row.patient}`,
    columns: {
      Subscriber: (row) =>
        twoLines(
          [
            h("strong", {}, row.owner),
            " ",
            row.state !== "active" &&
              badge(
                row.state === "error" ? "bad" : "wait",
                row.state[0].toUpperCase() + row.state.slice(1),
              ),
          ],
          `To ${row.consumer}`,
        ),
      Patient: (row) => twoLines(row.patient, row.where.join("; ")),
      Detail: (row) => row.topic,
      Ends: (row) => (row.ends ? day(row.ends) : "Never"),
    },
    rowActions: {
      End: ({ id }) =>
        confirmRemoval(
          "End this subscription",
          "Its consumer is told, and gets no more notifications.",
          path`/admin/subscriptions/${id}`,
        ),
    },
  });

/**
 * @param {{title: string, lead: string, target: string, empty: [IconName, string, string], fields: Field[], columns: Columns}} trail
 */
async function trailPage({ title, lead, target, empty, fields, columns }) {
  const pager = new Pager(target, { limit: 50 });
  const results = h("div", { class: "stack" });
  const load = async () => {
    const rows = await pager.load();
    if (!rows) return;
    const nothing = pager.isSearching
      ? emptyState("search", "Nothing matches", "Try a wider search.")
      : emptyState(...empty);
    fill(
      results,
      h("div", { class: "card flush" }, rows.length ? table(title, columns, rows) : nothing),
      pager.controls(load),
    );
  };
  /** @type {Field[]} */
  const all = [
    ...fields,
    { name: "since", label: "From date", type: "date" },
    { name: "until", label: "To date", type: "date" },
  ];
  const search = form(
    all.map((field) => ({ ...field, optional: true })),
    "Search",
    (entered) => {
      pager.search(entered, dateRange(entered));
      return load();
    },
    { look: "" },
  );
  search.className = "filters card";
  await load();
  return h("div", { class: "stack" }, pageHead(title, lead), search, results);
}

/** @type {Page} */
export const refusalsPage = () =>
  trailPage({
    title: "Refused mail",
    lead: "Messages from outside that were turned away, with the cause. Their senders were told less.",
    target: "/admin/refusals",
    empty: ["check", "Nothing has been refused", "All mail from outside was trusted."],
    fields: [{ name: "address", label: "Recipient" }],
    columns: {
      When: (row) => exactTime(row.at),
      For: (row) => twoLines(row.target, `From ${row.client}`),
      Reason: (row) => twoLines(badge("bad", row.reason.replaceAll("_", " ")), row.detail),
    },
  });

/** @returns {Promise<[string, string][]>} */
async function eventOptions() {
  /** @type {{items: string[]}} */
  const { items } = await get("/admin/audit/events");
  return ["", ...items.sort()].map((name) => [name, name || "Any"]);
}

/** @type {Page} */
export const auditPage = async () =>
  trailPage({
    title: "Audit trail",
    lead: "Who did what, the newest first. It holds no subject and no content.",
    target: "/admin/audit",
    empty: ["list", "The trail is empty", ""],
    fields: [
      { name: "address", label: "Address or domain" },
      { name: "event", label: "Event", type: "select", options: await eventOptions() },
      { name: "message_id", label: "Message-ID" },
    ],
    columns: {
      When: (row) => exactTime(row.at),
      Event: (row) => twoLines(h("span", { class: "word" }, row.event), row.reason),
      By: (row) => twoLines(row.actor, row.client),
      Concerning: (row) =>
        twoLines(row.target, [row.message_id, row.detail].filter(Boolean).join(" · ")),
    },
  });
