/** @import { Row } from "./types.js" */
import { get } from "./api.js";
import { h } from "./dom.js";
import { button } from "./widgets.js";

/**
 * Converts the entered dates to times that cover whole local days, including the last day.
 * @param {Row} entered
 */
export function dateRange({ since, until }) {
  const midnight = (/** @type {string} */ date, /** @type {number} */ later) => {
    const time = new Date(`${date}T00:00`);
    time.setDate(time.getDate() + later);
    return time.toISOString();
  };
  return { since: since && midnight(since, 0), until: until && midnight(until, 1) };
}

/** A place in a list that the API gives page by page. */
export class Pager {
  /** @type {Row} What the user searched for, as they entered it. */
  entered = {};
  /** @type {Row} */
  #filter = {};
  /** @type {string[]} The `before` of each page after the first, up to this one. */
  #trail = [];
  #next = "";
  #loads = 0;

  /**
   * @param {string} target
   * @param {Row} query
   */
  constructor(target, query) {
    this.target = target;
    this.query = query;
  }

  get isSearching() {
    return Object.values(this.entered).some(Boolean);
  }

  /**
   * @param {Row} entered
   * @param {Row} converted The entered values that the API takes in another form.
   */
  search(entered, converted) {
    this.entered = entered;
    this.#filter = { ...entered, ...converted };
    this.#trail = [];
  }

  /**
   * Loads the current page. The server searches a limited number of records at a time, so this may
   * take several requests.
   * @returns {Promise<any[] | undefined>} Undefined if a later load has taken its place.
   */
  async load(background = false) {
    const number = ++this.#loads;
    const items = [];
    let before = this.#trail.at(-1);
    do {
      const query = {
        ...this.query,
        ...this.#filter,
        before,
        limit: this.query.limit - items.length,
      };
      /** @type {{items: any[], next: string | null}} */
      const page = await get(this.target, { query, background });
      if (number !== this.#loads) return undefined;
      items.push(...page.items);
      before = page.next ?? "";
    } while (before && items.length < this.query.limit);
    this.#next = before;
    return items;
  }

  /** @param {() => Promise<unknown>} reload */
  controls(reload) {
    if (!this.#next && this.#trail.length === 0) return null;
    const newer = button("Newer", () => this.#trail.pop() && reload());
    const older = button("Older", () => this.#trail.push(this.#next) && reload());
    newer.disabled = this.#trail.length === 0;
    older.disabled = !this.#next;
    return h(
      "nav",
      { class: "bar apart", "aria-label": "Pages" },
      newer,
      h("span", { class: "muted" }, `Page ${this.#trail.length + 1}`),
      older,
    );
  }
}
