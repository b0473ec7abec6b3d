/** @import { Page, Row } from "../types.js" */
/** @import { Field } from "../forms.js" */
import { call, get, path } from "../api.js";
import { h } from "../dom.js";
import { day, size } from "../format.js";
import { ask, handOver } from "../forms.js";
import { badge } from "../widgets.js";
import { confirmRemoval, resourcePage, twoLines } from "./table.js";

/** @param {Row} row */
async function editRetention({ domain, retention }) {
  const target = path`/admin/domains/${domain}`;
  const wanted = await ask({
    title: `Retention for ${domain}`,
    intro: h("p", {}, "Messages older than this are deleted for good, read or not."),
    fields: [
      {
        name: "retention",
        label: "Keep messages for",
        value: retention,
        hint: "Days, such as 365d, or forever.",
      },
    ],
    verb: "Save",
    submit: async (body) => {
      const preview = await call("PATCH", target, { body: { ...body, preview: true } });
      if (preview.messages === 0) await call("PATCH", target, { body });
      return { body, ...preview };
    },
  });
  if (!wanted?.messages) return;
  const { body, messages, is_capped, pause } = wanted;
  const amount = `${is_capped ? "over " : ""}${messages} ${messages === 1 ? "message" : "messages"}`;
  await ask({
    title: `Delete ${amount} of ${domain}?`,
    intro: h(
      "p",
      {},
      `Deleting begins after ${pause}, and takes all mail that is older than ${body.retention} by then, read or not. Until then, you can take it back by setting another retention.`,
    ),
    verb: "Delete",
    dangerous: true,
    submit: () => call("PATCH", target, { body }),
  });
}

/** @type {Page} */
export const domainsPage = () =>
  resourcePage({
    title: "Domains",
    lead: "The Direct domains whose mail this server holds.",
    target: "/admin/domains",
    empty: ["globe", "No domain is hosted", "Add one to give its users mailboxes."],
    nameOf: (row) => row.domain,
    columns: {
      Domain: (row) => h("strong", {}, row.domain),
      Users: (row) => row.users,
      Anchors: (row) => row.anchors || badge("wait", "Trusts nobody"),
      "Messages kept": (row) => (row.retention === "forever" ? "For ever" : row.retention),
      Added: (row) => day(row.created),
    },
    actions: {
      "Add domain": () =>
        ask({
          title: "Add a domain",
          intro: h(
            "p",
            {},
            "It gets a certificate from this server's own CA, and can exchange mail with the other domains here.",
          ),
          fields: [
            { name: "domain", label: "Domain", hint: "Such as direct.clinic.example." },
            { name: "bare", label: "Give it no certificate and no trust yet", type: "tick" },
          ],
          verb: "Add",
          submit: (body) => call("POST", "/admin/domains", { body }),
        }),
    },
    rowActions: {
      Retention: editRetention,
      DNS: async ({ domain }) =>
        handOver(
          `DNS records of ${domain}`,
          "Publish these so that other HISPs find the domain.",
          (await get(path`/admin/domains/${domain}/dns`)).zone,
        ),
      Remove: ({ domain }) =>
        confirmRemoval(
          `Remove ${domain}`,
          "Its certificates, keys and anchors go with it. Its messages are kept, and their retention goes on.",
          path`/admin/domains/${domain}`,
        ),
    },
  });

/**
 * @param {Row} user The user to edit, or an empty object for a new one.
 * @returns {Field[]}
 */
function userFields(user) {
  return [
    {
      name: "roles",
      label: "Roles",
      type: "ticks",
      value: user.roles,
      options: [
        ["admin", "Admin: uses this console, and reads nobody's mail"],
        ["subscriber", "Subscriber: subscribes to document notifications"],
        ["publisher", "Publisher: announces documents"],
      ],
    },
    {
      name: "delegates",
      label: "Delegates",
      optional: true,
      value: user.delegates?.join(", "),
      hint: "Users who read and send for this address, with commas between.",
    },
    {
      name: "quota",
      label: "Quota",
      optional: true,
      value: user.quota ? `${user.quota % 1e6 ? user.quota : `${user.quota / 1e6}MB`}` : "",
      hint: "Such as 500MB or 2GB. Empty for no limit.",
    },
    {
      name: "client_cert",
      label: "TLS client certificate",
      type: "file",
      optional: true,
      hint: "Optional. Every login then has to show it.",
    },
  ];
}

/** @param {Row} values */
function userBody({ delegates = "", quota = "none", no_client_cert, ...rest }) {
  return {
    ...rest,
    quota,
    delegates: delegates.split(/[\s,;]+/).filter(Boolean),
    ...(no_client_cert && { client_cert: "" }),
  };
}

function addUser() {
  return ask({
    title: "Add a user",
    fields: [
      { name: "address", label: "Direct address" },
      {
        name: "password",
        label: "Password",
        type: "password",
        optional: true,
        autocomplete: "new-password",
        hint: "At least 10 characters. Empty for a shared mailbox, or one for a program with a token.",
      },
      ...userFields({}),
      {
        name: "end_to_end",
        label: "End to end: the user keeps the key, and mail stays sealed here",
        type: "tick",
      },
    ],
    verb: "Add",
    submit: (values) => call("POST", "/admin/users", { body: userBody(values) }),
  });
}

/** @param {Row} user */
function editUser(user) {
  /** @type {Field[]} */
  const fields = [
    {
      name: "password",
      label: "New password",
      type: "password",
      optional: true,
      autocomplete: "new-password",
      hint: "Empty to keep the present one.",
    },
    ...userFields(user),
    {
      name: "disabled",
      label: "Disabled: cannot sign in or send; mail still arrives",
      type: "tick",
      value: user.disabled,
    },
  ];
  if (user.client_cert)
    fields.push({
      name: "no_client_cert",
      label: "Stop demanding a client certificate",
      type: "tick",
    });
  if (user.totp)
    fields.push({ name: "reset_totp", label: "Turn off two-step sign-in", type: "tick" });
  if (user.former_messages)
    fields.push({
      name: "hand_over",
      label: `Hand over the ${user.former_messages} message(s) of this address's earlier owner`,
      type: "tick",
    });
  const intro = h(
    "p",
    { class: "muted" },
    "The user is told of each change that can open their mailbox.",
  );
  return ask({
    title: user.address,
    intro,
    fields,
    verb: "Save",
    submit: async ({ hand_over, ...values }) => {
      await call("PATCH", path`/admin/users/${user.address}`, { body: userBody(values) });
      if (hand_over) await call("POST", path`/admin/users/${user.address}/hand-over`);
    },
  });
}

/** @type {Page} */
export const usersPage = () =>
  resourcePage({
    title: "Users",
    lead: "Each address is a mailbox. A shared one has no password, and is used by its delegates.",
    target: "/admin/users",
    empty: ["person", "There are no users", "Add one to give them a mailbox."],
    nameOf: (row) => row.address,
    columns: {
      Address: (row) =>
        twoLines(
          h("strong", {}, row.address),
          row.delegates.length > 0 && `Shared with ${row.delegates.join(", ")}`,
        ),
      Login: (row) => [
        row.disabled && badge("bad", "Disabled"),
        badge("plain", row.password ? "Password" : "No password"),
        row.totp && badge("good", "Two-step"),
        row.client_cert && badge("good", "Certificate"),
        row.end_to_end && badge("info", "End to end"),
        row.former_messages > 0 && badge("plain", "Earlier mail set aside"),
      ],
      Roles: (row) => row.roles.join(", "),
      Storage: (row) =>
        h(
          "span",
          { class: "word" },
          row.quota ? `${size(row.used)} of ${size(row.quota)}` : size(row.used),
        ),
    },
    actions: { "Add user": addUser },
    rowActions: {
      Edit: editUser,
      Remove: ({ address }) =>
        confirmRemoval(
          `Remove ${address}`,
          "Its tokens, hooks and subscriptions end. Its messages are kept, but whoever gets the address next does not see them.",
          path`/admin/users/${address}`,
        ),
    },
  });

async function addToken() {
  const made = await ask({
    title: "Add a token",
    fields: [
      { name: "address", label: "Logs in as", hint: "That user is told." },
      { name: "name", label: "What it is for", optional: true },
      {
        name: "lifetime",
        label: "Lasts for",
        hint: "Such as 8h or 90d. Empty until it is revoked.",
        optional: true,
      },
    ],
    verb: "Add",
    submit: (body) => call("POST", "/admin/tokens", { body }),
  });
  if (made) await handOver("The new token", "Copy it now. It cannot be shown again.", made.token);
}

/** @type {Page} */
export const tokensPage = () =>
  resourcePage({
    title: "Tokens",
    lead: "Logins for EHRs and other programs.",
    target: "/admin/tokens",
    empty: ["key", "There are no tokens", "Add one to let a program send and fetch mail."],
    nameOf: (row) => row.name || row.id,
    columns: {
      Name: (row) => twoLines(h("strong", {}, row.name || "Unnamed"), row.id),
      "Logs in as": (row) => row.address,
      Added: (row) => day(row.created),
      Expires: (row) => (row.expires ? day(row.expires) : "Never"),
    },
    actions: { "Add token": addToken },
    rowActions: {
      Revoke: ({ id }) =>
        confirmRemoval(
          "Revoke this token",
          "The program that uses it is locked out at once.",
          path`/admin/tokens/${id}`,
        ),
    },
  });

async function addHook() {
  const made = await ask({
    title: "Add a hook",
    fields: [
      { name: "address", label: "Mailbox", hint: "That user is told." },
      {
        name: "kind",
        label: "Sends",
        type: "select",
        options: [
          ["webhook", "Arrivals and changes of status, without content"],
          ["dsub", "Document notifications (DSUB)"],
        ],
      },
      { name: "url", label: "URL" },
      {
        name: "tls_ca",
        label: "CA of its TLS certificate",
        type: "file",
        optional: true,
        hint: "Only if that is not a public CA.",
      },
    ],
    verb: "Add",
    submit: (body) => call("POST", "/admin/hooks", { body }),
  });
  if (made?.secret)
    await handOver(
      "The signing secret",
      "The receiver checks each call with it. It cannot be shown again.",
      made.secret,
    );
}

/** @type {Page} */
export const hooksPage = () =>
  resourcePage({
    title: "Hooks",
    lead: "Systems that are called when something happens in a mailbox.",
    target: "/admin/hooks",
    empty: ["link", "There are no hooks", "Add one to tell an EHR of new mail without its asking."],
    nameOf: (row) => row.url,
    columns: {
      Mailbox: (row) => h("strong", {}, row.address),
      Kind: (row) => (row.kind === "dsub" ? "DSUB" : "Webhook"),
      URL: (row) => row.url,
      Added: (row) => day(row.added),
    },
    actions: { "Add hook": addHook },
    rowActions: {
      Remove: ({ id }) =>
        confirmRemoval(
          "Remove this hook",
          "Calls that still wait are dropped.",
          path`/admin/hooks/${id}`,
        ),
    },
  });
