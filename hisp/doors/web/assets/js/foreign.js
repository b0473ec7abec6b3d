/** Parses a correspondent's markup apart from the page. Nothing in it runs or loads. */

const policy = /** @type {any} */ (window).trustedTypes?.createPolicy("read-only", {
  createHTML: (/** @type {string} */ text) => text,
});

/**
 * Parses foreign markup into a document that is only read, and never inserted into the page.
 * @param {string} text
 * @param {DOMParserSupportedType} type
 */
export function parseForeign(text, type) {
  return new DOMParser().parseFromString(policy?.createHTML(text) ?? text, type);
}
