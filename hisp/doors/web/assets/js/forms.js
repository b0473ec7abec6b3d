/** @import { Child } from "./dom.js" */
/** @import { Row } from "./types.js" */
import { fill, h, newId } from "./dom.js";
import { button, messageOf, note } from "./widgets.js";

/**
 * @typedef {object} Field
 * @property {string} name
 * @property {string} label
 * @property {"text" | "password" | "date" | "file" | "tick" | "ticks" | "select"} [type]
 * @property {[string, string][]} [options] Values with their labels.
 * @property {string | boolean | string[]} [value]
 * @property {string} [hint]
 * @property {boolean} [optional]
 * @property {string} [autocomplete]
 */

/**
 * @param {string} label
 * @param {HTMLElement} control
 * @param {string} [hint]
 */
export function labelled(label, control, hint) {
  control.id = newId();
  if (hint) control.setAttribute("aria-describedby", `${control.id}-hint`);
  return h(
    "div",
    { class: "field" },
    h("label", { for: control.id }, label),
    control,
    hint && h("span", { id: `${control.id}-hint`, class: "muted small" }, hint),
  );
}

/** @param {Field} field */
export function fieldFor({
  name,
  label,
  type = "text",
  options = [],
  value,
  hint,
  optional,
  autocomplete = "off",
}) {
  /** @type {(text: string, own: string, checked: boolean) => HTMLElement} */
  const tick = (text, own, checked) =>
    h(
      "label",
      { class: "tick" },
      h("input", { type: "checkbox", name, value: own, checked }),
      text,
    );
  if (type === "tick") return tick(label, "on", value === true);
  if (type === "ticks") {
    const chosen = Array.isArray(value) ? value : [];
    return h(
      "fieldset",
      { class: "field" },
      h("legend", {}, label),
      options.map(([own, text]) => tick(text, own, chosen.includes(own))),
    );
  }
  const control =
    type === "select"
      ? h(
          "select",
          { name },
          options.map(([own, text]) => h("option", { value: own, selected: own === value }, text)),
        )
      : h("input", {
          name,
          type,
          value: value?.toString(),
          required: !optional,
          autocomplete,
          autocapitalize: "off",
          spellcheck: "false",
        });
  return labelled(label, control, hint);
}

/** @param {Blob} file */
export async function base64Of(file) {
  return btoa(
    Array.from(new Uint8Array(await file.arrayBuffer()), (byte) => String.fromCharCode(byte)).join(
      "",
    ),
  );
}

/**
 * Reads the values of a form. A file becomes base64, and an empty field is left out.
 * @param {HTMLFormElement} element
 * @param {Field[]} fields
 */
export async function valuesOf(element, fields) {
  const data = new FormData(element);
  /** @type {Row} */
  const values = {};
  for (const { name, type } of fields) {
    const given = data.get(name);
    if (type === "tick") values[name] = given !== null;
    else if (type === "ticks") values[name] = data.getAll(name);
    else if (given instanceof File) values[name] = given.name ? await base64Of(given) : undefined;
    else values[name] = (type === "password" ? given : given?.trim()) || undefined;
  }
  return values;
}

/**
 * Builds a form. If `submit` fails, the form shows why and keeps what was entered.
 * @param {Field[]} fields
 * @param {string} verb
 * @param {(values: Row) => unknown} submit
 * @param {{below?: Child, beside?: Child, look?: string}} extras
 */
export function form(fields, verb, submit, { below, beside, look = "primary" } = {}) {
  const alert = h("div", { role: "alert" });
  const element = h(
    "form",
    { class: "stack" },
    fields.map(fieldFor),
    below,
    alert,
    h("div", { class: "bar" }, h("button", { class: `button ${look}` }, verb), beside),
  );
  element.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (element.ariaBusy === "true") return;
    element.ariaBusy = "true";
    fill(alert);
    try {
      await submit(await valuesOf(element, fields));
    } catch (error) {
      fill(alert, note("bad", messageOf(error)));
    }
    element.ariaBusy = "false";
  });
  return element;
}

/**
 * @param {string} title
 * @param {(close: (result?: any) => void) => Child} content
 * @returns {Promise<any>} What `close` was given; undefined if the user backed out.
 */
function modal(title, content) {
  return new Promise((resolve) => {
    const id = newId();
    const dialog = h("dialog", { "aria-labelledby": id });
    /** @type {(result?: any) => void} */
    const close = (result) => {
      dialog.close();
      dialog.remove();
      resolve(result);
    };
    dialog.addEventListener("close", () => close());
    document.body.append(
      fill(dialog, h("div", { class: "stack" }, h("h2", { id }, title), content(close))),
    );
    dialog.showModal();
  });
}

/**
 * @typedef {object} Question
 * @property {string} title
 * @property {string} verb
 * @property {Child} [intro]
 * @property {Field[]} [fields]
 * @property {boolean} [dangerous]
 * @property {(values: Row) => unknown} [submit]
 */

/**
 * @param {Question} question
 * @returns {Promise<any>} What `submit` gave, or else true; undefined if the user backed out.
 */
export function ask({ title, verb, intro, fields = [], dangerous, submit }) {
  return modal(title, (close) => {
    const cancel = button("Cancel", () => close());
    cancel.autofocus = dangerous === true;
    return [
      intro ? h("div", { class: "stack" }, intro) : null,
      form(fields, verb, async (values) => close((await submit?.(values)) ?? true), {
        beside: cancel,
        look: dangerous ? "danger" : "primary",
      }),
    ];
  });
}

/**
 * Shows text that the user has to take elsewhere.
 * @param {string} title
 * @param {string} intro
 * @param {string} text
 */
export function handOver(title, intro, text) {
  return modal(title, (close) => {
    const copy = button("Copy", async () => {
      await navigator.clipboard.writeText(text);
      copy.textContent = "Copied";
    });
    return [
      h("p", {}, intro),
      h("pre", { tabindex: 0 }, text),
      h(
        "div",
        { class: "bar" },
        button("Done", () => close(), { look: "primary" }),
        copy,
      ),
    ];
  });
}
