/** Shows HTML mail in a sandbox, and rebuilds it from its text for printing and for quoting. */
/** @import { Part } from "./types.js" */
import { get, url } from "./api.js";
import { h } from "./dom.js";
import { parseForeign } from "./foreign.js";

const blocks = "p div br hr li ul ol dl dt dd pre blockquote table caption tr".split(" ");
const kept = [...blocks, ..."thead tbody tfoot th td b strong i em u sub sup".split(" ")];
const unseen = ["script", "style", "title", "template"];

/** @param {Element} source */
function tagFor(source) {
  const name = source.localName;
  if (/^h\d$/.test(name)) return "h2";
  return /** @type {keyof HTMLElementTagNameMap} */ (kept.includes(name) ? name : "span");
}

/**
 * @param {Node} source
 * @returns {Node[]}
 */
function rebuild(source) {
  if (!(source instanceof Element)) return source instanceof Text ? [new Text(source.data)] : [];
  const [name, style] = [source.localName, source.getAttribute("style") ?? ""];
  if (unseen.includes(name) || /display:\s*none/i.test(style)) return [];
  if (name === "img") return [new Text("[Picture]")];
  const children = [...source.childNodes].flatMap(rebuild);
  const target = (name === "a" && source.getAttribute("href")) || "";
  if (/^http/.test(target) && target !== source.textContent)
    children.push(new Text(` (${target})`));
  const isStruck = ["s", "strike", "del"].includes(name) || /line-through/i.test(style);
  const spans = ["colspan", "rowspan"].map((span) => [
    span,
    Math.min(Number(source.getAttribute(span)), 100) || undefined,
  ]);
  return [
    h(tagFor(source), Object.fromEntries(spans), isStruck ? h("del", {}, children) : children),
  ];
}

/** @param {Part} part */
async function rebuilt(part) {
  const { text } = await get(`${part.href}/view`);
  return rebuild(parseForeign(text, "text/html").documentElement);
}

/**
 * Text marks for elements that would be misread: 10^9 is not 109, and an empty cell is a column.
 */
const marks = new Map([
  ["sup", ["^", ""]],
  ["del", ["[struck out: ", "]"]],
  ["td", ["", " | "]],
  ["th", ["", " | "]],
]);

/**
 * @param {Node} node
 * @returns {string}
 */
function plain(node) {
  if (!(node instanceof Element)) return (node.textContent ?? "").replace(/\s+/g, " ");
  const name = node.localName;
  const inner = name === "pre" ? node.textContent : [...node.childNodes].map(plain).join("");
  const [before, after] =
    marks.get(name) ?? ([...blocks, "h2"].includes(name) ? ["\n", "\n"] : ["", ""]);
  return before + (after === " | " ? inner?.trim() : inner) + after;
}

/** @param {Part} part */
export async function textOfHtml(part) {
  return (await rebuilt(part))
    .map(plain)
    .join("")
    .replace(/\s*\n\s*/g, "\n")
    .trim();
}

/**
 * Shows an HTML part in a sandboxed frame, with a rebuilt copy for printing. The frame cannot be
 * measured from outside, so on paper it would be cut off.
 * @param {Part} part
 */
export async function htmlView(part) {
  const frame = h("iframe", {
    class: "foreign",
    sandbox: "",
    referrerpolicy: "no-referrer",
    title: `Formatted text from the sender, part ${part.href.split("/").at(-1)}`,
    src: url(`${part.href}/page`),
  });
  const content = await rebuilt(part);
  const copy = h("div", { class: "document for-print" }, content);
  frame.classList.toggle(
    "short",
    !copy.querySelector("table") && /^[^[]{0,200}$/.test(copy.textContent ?? ""),
  );
  return h("div", {}, frame, copy);
}
