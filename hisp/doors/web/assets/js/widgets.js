/** @import { Child } from "./dom.js" */
/** @import { IconName } from "./icons.js" */
import { h } from "./dom.js";
import { icon } from "./icons.js";

/** @typedef {"good" | "wait" | "bad" | "info" | "plain"} Tone */

/** @type {Record<Tone, IconName>} */
const toneIcons = { good: "check", wait: "clock", bad: "alert", info: "alert", plain: "alert" };

/** @param {unknown} error */
export function messageOf(error) {
  return error instanceof Error ? error.message : String(error);
}

let toastTimer = 0;

/** @param {string} text */
export function toast(text) {
  const place = /** @type {HTMLElement} */ (document.getElementById("toast"));
  place.textContent = text;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => place.replaceChildren(), 3000 + 40 * text.length);
}

/**
 * Builds a button. If its action fails, the user is told.
 * @param {string} label
 * @param {() => unknown} action
 * @param {{icon?: IconName, look?: string, name?: string}} options `name` tells equal labels apart.
 */
export function button(label, action, options = {}) {
  let busy = false;
  const onclick = async () => {
    if (busy) return;
    busy = true;
    try {
      await action();
    } catch (error) {
      toast(messageOf(error));
    }
    busy = false;
  };
  const attributes = {
    type: "button",
    class: `button ${options.look ?? ""}`,
    "aria-label": options.name,
    onclick,
  };
  return h("button", attributes, options.icon && icon(options.icon), label);
}

/**
 * @param {Tone} tone
 * @param {string} text
 */
export function badge(tone, text) {
  return h("span", { class: `badge ${tone}` }, text);
}

/**
 * @param {Tone} tone
 * @param {Child[]} content
 */
export function note(tone, ...content) {
  return h("div", { class: `note ${tone}` }, icon(toneIcons[tone]), h("div", {}, ...content));
}

/**
 * @param {string} label
 * @param {Child[]} content
 */
export function folded(label, ...content) {
  return h("details", {}, h("summary", {}, label), ...content);
}

/** @param {[string, Child][]} pairs Pairs without a value are left out. */
export function facts(pairs) {
  return h(
    "dl",
    { class: "facts" },
    pairs.map(([name, value]) => (value ? [h("dt", {}, name), h("dd", {}, value)] : [])),
  );
}

/**
 * @param {IconName} symbol
 * @param {string} title
 * @param {string} text
 */
export function emptyState(symbol, title, text) {
  return h("div", { class: "empty" }, icon(symbol), h("strong", {}, title), text);
}

/**
 * @param {string} title
 * @param {string} lead
 * @param {Child[]} actions
 */
export function pageHead(title, lead, ...actions) {
  return h(
    "div",
    { class: "bar apart" },
    h("div", {}, h("h1", { tabindex: -1 }, title), lead && h("p", { class: "lead" }, lead)),
    h("div", { class: "bar" }, ...actions),
  );
}

/**
 * Wraps content that may be wider than the page, so that it can be scrolled by keyboard.
 * @param {string} label
 * @param {Node} content
 */
export function scroller(label, content) {
  return h("div", { class: "scroller", tabindex: 0, role: "group", "aria-label": label }, content);
}

/**
 * @param {string} name
 * @param {BlobPart} content
 */
export function saveFile(name, content) {
  const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
