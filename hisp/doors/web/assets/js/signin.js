/** @import { Session } from "./types.js" */
/** @import { Field } from "./forms.js" */
import { ApiError, call } from "./api.js";
import { fill, h } from "./dom.js";
import { form } from "./forms.js";
import { button, note } from "./widgets.js";

export function brand() {
  return h("div", { class: "brand" }, h("img", { src: "assets/icon.svg", alt: "" }), "Direct mail");
}

/**
 * @param {HTMLElement} root
 * @param {string} previous The address that has just been signed out, or an empty string.
 * @returns {Promise<Session>}
 */
export function signIn(root, previous) {
  document.title = "Sign in · Direct mail";
  return new Promise((resolve) => {
    /** @type {(title: string, intro: Node, content: HTMLElement) => void} */
    const show = (title, intro, content) => {
      fill(
        root,
        h(
          "main",
          { class: "gate" },
          h("div", { class: "card stack" }, brand(), h("h1", {}, title), intro, content),
        ),
      );
      [...content.querySelectorAll("input")].find((input) => !input.value)?.focus();
    };

    /** @param {object} body */
    async function attempt(body) {
      try {
        resolve(await call("POST", "/session", { body }));
      } catch (error) {
        if (!(error instanceof ApiError)) throw error;
        if (error.reason === "code_required") return askForCode(body);
        throw error.reason === "login_failed" && !("code" in body)
          ? new Error("The address or the password is wrong, or the account is disabled.")
          : error;
      }
    }

    /** @param {object} login */
    function askForCode(login) {
      const fields = [{ name: "code", label: "Code", autocomplete: "one-time-code" }];
      const content = form(fields, "Continue", (values) => attempt({ ...login, ...values }), {
        beside: button("Back", askForPassword),
      });
      content.querySelector("input")?.setAttribute("inputmode", "numeric");
      show(
        "Two-step sign-in",
        h("p", { class: "muted" }, "Enter the six digits from your authenticator app."),
        content,
      );
    }

    function askForPassword() {
      /** @type {Field[]} */
      const fields = [
        { name: "address", label: "Direct address", value: previous, autocomplete: "username" },
        { name: "password", label: "Password", type: "password", autocomplete: "current-password" },
      ];
      const intro = previous
        ? note(
            "info",
            "You have been signed out. A message that you were writing is kept while this page stays open.",
          )
        : h("p", { class: "muted" }, "Secure messages between health care organisations.");
      show("Sign in", intro, form(fields, "Sign in", attempt));
    }

    askForPassword();
  });
}
