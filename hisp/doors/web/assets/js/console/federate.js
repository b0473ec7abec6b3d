/** @import { Check, Page } from "../types.js" */
/** @import { Field } from "../forms.js" */
import { call, get, path } from "../api.js";
import { fill, h } from "../dom.js";
import { fingerprint } from "../format.js";
import { form } from "../forms.js";
import { badge, button, facts, note, pageHead, saveFile } from "../widgets.js";
import { domainField, table } from "./table.js";
import { confirmAnchors, routeField, routeOf } from "./trust.js";

const results = {
  ok: () => badge("good", "Passed"),
  note: () => badge("plain", "Note"),
  failed: () => badge("bad", "Failed"),
};

/** @param {string} sender */
function checker(sender) {
  const outcome = h("div", { class: "stack", "aria-live": "polite" });
  const fields = [
    { name: "from", label: "From", value: sender, hint: "An address hosted here." },
    { name: "to", label: "To" },
  ];
  const element = form(fields, "Check", async (query) => {
    fill(outcome, h("p", { class: "muted" }, "Checking…"));
    /** @type {Check} */
    const { verdict, steps } = await get("/check", { query }).finally(() => fill(outcome));
    const said =
      verdict === "yes"
        ? note("good", `${query.from} can write to ${query.to}.`)
        : note(verdict === "no" ? "bad" : "wait", steps.at(-1)?.detail);
    fill(
      outcome,
      said,
      table(
        "Steps",
        {
          Result: (row) => results[/** @type {keyof results} */ (row.result)](),
          Step: (row) => row.step,
          Detail: (row) => row.detail,
        },
        steps,
      ),
    );
  });
  return [element, outcome];
}

/** @type {Page} */
export async function checkPage({ session }) {
  return h(
    "div",
    { class: "stack" },
    pageHead(
      "Trust check",
      "Takes each step of a send, from the route to revocation, and sends nothing.",
    ),
    h("div", { class: "card stack" }, checker(session.address)),
  );
}

/** @type {Page} */
export async function federatePage({ session }) {
  const [authority, { url }, ours] = await Promise.all([
    get("/admin/authority"),
    get("/admin/overview"),
    domainField(),
  ]);
  const done = h("div", { "aria-live": "polite" });
  /** @type {Field[]} */
  const fields = [
    ours,
    { name: "partner", label: "Their domain" },
    routeField,
    { name: "file", label: "Their CA certificate", type: "file" },
    {
      name: "own_tls",
      label: "Their server's TLS certificate is from this CA too",
      type: "tick",
      value: true,
    },
  ];
  const connect = form(fields, "Connect", async ({ domain, partner, route, file, own_tls }) => {
    const addPeer = () =>
      call("PUT", path`/admin/peers/${partner}`, {
        body: { ...routeOf(route), tls_ca: own_tls ? file : undefined },
      });
    fill(
      done,
      (await confirmAnchors({ domain, file }, addPeer)) &&
        note("good", `${domain} now trusts ${partner} and has a route to it.`),
    );
  });
  /** @type {(title: string, text: string, ...content: Node[]) => Node} */
  const step = (title, text, ...content) =>
    h(
      "section",
      { class: "card stack" },
      h("h2", {}, title),
      h("p", { class: "muted" }, text),
      content,
    );
  return h(
    "div",
    { class: "stack steps" },
    pageHead(
      "Connect a partner",
      "Both sides take these steps, even for one-way mail, because receipts travel back.",
    ),
    step(
      "1. Give them your details",
      "If your certificates are from a public Direct CA, they need that CA in place of this one.",
      facts([
        ["Your server", url],
        ["Fingerprint of your CA", fingerprint(authority.fingerprint)],
      ]),
      h(
        "div",
        {},
        button("Download your CA certificate", () => saveFile("ca.pem", authority.pem), {
          icon: "download",
        }),
      ),
    ),
    step("2. Enter theirs", "This adds an anchor and a peer.", connect, done),
    step(
      "3. Check it",
      "Whether they trust you too shows when the first message is sent.",
      ...checker(session.address),
    ),
  );
}
