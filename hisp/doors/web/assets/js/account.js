/** @import { Mailbox, Page, Session } from "./types.js" */
/** @import { Field } from "./forms.js" */
import { call } from "./api.js";
import { fill, h, svg } from "./dom.js";
import { size } from "./format.js";
import { ask, form } from "./forms.js";
import { badge, button, pageHead, toast } from "./widgets.js";

/** @type {Field} */
const presentPassword = {
  name: "password",
  label: "Present password",
  type: "password",
  autocomplete: "current-password",
};

/** @param {string[]} rows */
function qrCode(rows) {
  const squares = rows.flatMap((row, y) =>
    [...row].map((bit, x) => (bit === "1" ? `M${x} ${y}h1v1h-1z` : "")),
  );
  const side = rows.length + 8;
  return svg(
    "svg",
    {
      class: "qr",
      viewBox: `-4 -4 ${side} ${side}`,
      role: "img",
      "aria-label": "QR code of the key",
    },
    svg("path", { d: squares.join("") }),
  );
}

async function turnTotpOn() {
  const { secret, qr } = await call("POST", "/account/totp/secret");
  return ask({
    title: "Set up two-step sign-in",
    intro: [
      h("p", {}, "Scan this with an authenticator app, or type the key into it."),
      qrCode(qr),
      h("pre", {}, secret.replace(/.{4}/g, "$& ").trim()),
    ],
    fields: [
      { name: "code", label: "Code from the app", autocomplete: "one-time-code" },
      presentPassword,
    ],
    verb: "Turn on",
    submit: (values) => call("POST", "/account/totp/on", { body: { ...values, secret } }),
  });
}

function turnTotpOff() {
  return ask({
    title: "Turn off two-step sign-in",
    fields: [presentPassword],
    verb: "Turn off",
    submit: (body) => call("POST", "/account/totp/off", { body }),
  });
}

/** @param {Session} session */
function totpCard(session) {
  const card = h("section", { class: "card stack" });
  const draw = () =>
    fill(
      card,
      h(
        "div",
        { class: "bar apart" },
        h("h2", {}, "Two-step sign-in"),
        session.totp ? badge("good", "On") : badge("plain", "Off"),
      ),
      h(
        "p",
        { class: "muted" },
        "Asks for a code from your phone as well as your password. Programs that log in as you then need a token from your operator.",
      ),
      h(
        "div",
        {},
        button(session.totp ? "Turn off" : "Set up", async () => {
          if (!(await (session.totp ? turnTotpOff() : turnTotpOn()))) return;
          session.totp = !session.totp;
          draw().querySelector("button")?.focus();
        }),
      ),
    );
  return draw();
}

function passwordCard() {
  /** @type {Field[]} */
  const fields = [
    presentPassword,
    {
      name: "new_password",
      label: "New password",
      type: "password",
      autocomplete: "new-password",
      hint: "At least 10 characters.",
    },
    { name: "again", label: "New password again", type: "password", autocomplete: "new-password" },
  ];
  const element = form(fields, "Change password", async ({ again, ...body }) => {
    if (again !== body.new_password) throw new Error("The two new passwords differ.");
    await call("POST", "/account/password", { body });
    element.reset();
    toast("Your password is changed. Other browsers are signed out.");
  });
  return h("section", { class: "card stack" }, h("h2", {}, "Password"), element);
}

/** @param {Mailbox} mailbox */
function storage({ address, used, quota }) {
  return h(
    "div",
    {},
    h(
      "div",
      { class: "bar apart" },
      address,
      h("span", { class: "muted" }, quota ? `${size(used)} of ${size(quota)}` : size(used)),
    ),
    quota
      ? h("progress", { value: used, max: quota, "aria-label": `Storage of ${address}` })
      : null,
  );
}

/** @type {Page} */
export async function accountPage({ session, mailboxes }) {
  return h(
    "div",
    { class: "stack narrow" },
    pageHead("Account", session.address),
    passwordCard(),
    totpCard(session),
    h("section", { class: "card stack" }, h("h2", {}, "Storage"), mailboxes.map(storage)),
  );
}
