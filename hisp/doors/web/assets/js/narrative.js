/** Renders the narrative block of a CDA section (CDA R2 4.3.5). */
import { h } from "./dom.js";
import { scroller } from "./widgets.js";

/**
 * @type {Map<string, keyof HTMLElementTagNameMap>} The HTML for each CDA element. Any other element
 *   gives only its text.
 */
const counterparts = new Map([
  ["paragraph", "p"],
  ["item", "li"],
  ["br", "br"],
  ["sub", "sub"],
  ["sup", "sup"],
  ["table", "table"],
  ["thead", "thead"],
  ["tbody", "tbody"],
  ["tfoot", "tfoot"],
  ["tr", "tr"],
  ["th", "th"],
  ["td", "td"],
  ["footnote", "small"],
]);

const styles = ["bold", "italics", "underline", "emphasis", "xpre"];

/** @param {Element} source */
function tagFor(source) {
  const revised = source.getAttribute("revised");
  if (revised) return revised === "delete" ? "del" : "ins";
  if (source.localName === "caption" && source.parentElement?.localName === "table")
    return "caption";
  if (source.localName === "th" && !source.textContent?.trim()) return "td";
  return counterparts.get(source.localName) ?? "span";
}

/**
 * @param {Element} source
 * @param {Node[]} children
 */
function list(source, children) {
  const isItem = (/** @type {Node} */ child) => child instanceof HTMLLIElement;
  return h(
    "div",
    {},
    children.filter((child) => !isItem(child)),
    h(source.getAttribute("listType") === "ordered" ? "ol" : "ul", {}, children.filter(isItem)),
  );
}

/**
 * @param {Element} source
 * @returns {Node}
 */
function convert(source) {
  const name = source.localName;
  const children = narrative(source);
  if (name === "list") return list(source, children);
  if (name === "renderMultiMedia")
    return h("span", { class: "muted" }, " [An image or recording is in the file] ", children);
  const codes = (source.getAttribute("styleCode") ?? "").toLowerCase().split(" ");
  const span = (/** @type {string} */ attribute) =>
    Math.min(Number(source.getAttribute(attribute)), 100) || undefined;
  const look = [
    ...codes.filter((code) => styles.includes(code)),
    name === "caption" && tagFor(source) === "span" ? "caption" : "",
  ];
  const element = h(
    tagFor(source),
    {
      class: look.join(" ").trim() || undefined,
      colspan: span("colspan"),
      rowspan: span("rowspan"),
    },
    children,
  );
  // A link is spelt out and not followed, so that the reader sees where it leads.
  const target = name === "linkHtml" ? source.getAttribute("href") : null;
  if (target && !target.startsWith("#") && target !== element.textContent)
    element.append(` (${target})`);
  if (name === "footnote") element.prepend(" Note: ");
  return name === "table" ? scroller("Table", element) : element;
}

/** @param {Element} source */
export function narrative(source) {
  return [...source.childNodes].flatMap((node) => {
    if (node instanceof Element) return [convert(node)];
    return node instanceof Text ? [new Text(node.data)] : [];
  });
}
