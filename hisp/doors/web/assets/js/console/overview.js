/** @import { Page, Row } from "../types.js" */
import { get } from "../api.js";
import { fill, h, svg } from "../dom.js";
import { commonName } from "../format.js";
import { folded, note, pageHead } from "../widgets.js";
import { expiry, table, twoLines } from "./table.js";

const series = Object.entries({
  sent: "Sent",
  received: "Received",
  failed: "Failed",
  refused: "Refused",
});

/** @type {Record<string, [string, string]>} */
const uses = {
  tls: ["TLS certificate", "Renew it on the server."],
  certificate: ["Certificate", "Add a new one under Certificates, and then remove this one."],
  issuer: ["Issuer of a certificate", "Get a certificate under a newer one."],
  anchor: ["Anchor", "Get its successor from its owner, and add that under Anchors."],
  bundled_anchor: ["Anchor", "Its bundle should bring a successor."],
};

/**
 * @param {Row[]} periods
 * @param {(period: Row) => string} label
 */
function chart(periods, label) {
  const isNarrow = innerWidth < 700;
  const [width, height, left, top, bottom] = [isNarrow ? 340 : 960, 250, 40, 12, 26];
  const highest = Math.max(4, ...periods.flatMap((period) => series.map(([key]) => period[key])));
  const unit = 10 ** Math.floor(Math.log10(highest / 4));
  const tick = Math.ceil(highest / 4 / unit) * unit;
  const y = (/** @type {number} */ count) =>
    height - bottom - ((height - bottom - top) * count) / (4 * tick);
  const slot = (width - left) / periods.length;
  const barWidth = Math.min((slot * 0.8) / series.length, 22);
  const grid = [0, 1, 2, 3, 4].map((step) => [
    svg("line", { x1: left, x2: width, y1: y(step * tick), y2: y(step * tick) }),
    svg("text", { x: left - 8, y: y(step * tick) + 4, "text-anchor": "end" }, step * tick),
  ]);
  const bars = periods.map((period, at) => {
    const middle = left + slot * (at + 0.5);
    const isLabelled =
      (periods.length - 1 - at) % Math.ceil(periods.length / (isNarrow ? 4 : 8)) ===
      (periods.length > 8 ? 1 : 0);
    return [
      isLabelled &&
        svg("text", { x: middle, y: height - 6, "text-anchor": "middle" }, label(period)),
      ...series.map(([key, name], place) =>
        svg(
          "rect",
          {
            class: `series-${key}`,
            x: middle + (place - series.length / 2) * barWidth,
            y: y(period[key]),
            width: barWidth * 0.9,
            height: y(0) - y(period[key]),
            rx: 1.5,
          },
          svg("title", {}, `${label(period)}: ${period[key]} ${name.toLowerCase()}`),
        ),
      ),
    ];
  });
  return svg(
    "svg",
    {
      class: "chart",
      viewBox: `0 0 ${width} ${height}`,
      role: "img",
      "aria-label": "Messages over time. The table below has the numbers.",
    },
    grid,
    bars,
  );
}

/** @type {(name: string, count: number, href?: string) => Node} */
const tile = (name, count, href) =>
  h(
    href ? "a" : "div",
    { class: "card tile", href },
    name,
    h("strong", {}, count.toLocaleString()),
  );

/**
 * @param {{traffic: Row[], queued: number, expiring: Row[]}} overview
 * @param {boolean} isHourly
 */
function figures({ traffic, queued, expiring }, isHourly) {
  const label = (/** @type {Row} */ period) =>
    new Date(period.from).toLocaleString(
      [],
      isHourly ? { timeStyle: "short" } : { month: "short", day: "numeric", timeZone: "UTC" },
    );
  const totals = series.map(([key, name]) =>
    tile(
      name,
      traffic.reduce((sum, period) => sum + period[key], 0),
      key === "refused" ? "#/admin/refusals" : undefined,
    ),
  );
  const numbers = {
    From: label,
    ...Object.fromEntries(
      series.map(([key, name]) => [name, (/** @type {Row} */ period) => period[key]]),
    ),
  };
  const expiries = {
    What: (/** @type {Row} */ row) =>
      twoLines(
        h("strong", {}, commonName(row.subject)),
        [uses[row.use][0], row.holder].filter(Boolean).join(" of "),
      ),
    "Valid until": expiry,
    "What to do": (/** @type {Row} */ row) => uses[row.use][1],
  };
  return [
    h("div", { class: "tiles" }, totals, tile("In the queue now", queued, "#/admin/queue")),
    h(
      "section",
      { class: "card stack" },
      h(
        "div",
        { class: "bar apart" },
        h("h2", {}, isHourly ? "Messages by the hour" : "Messages by the day (UTC)"),
        h(
          "div",
          { class: "muted small" },
          series.map(([key, name]) => h("span", { class: `key series-${key}` }, name, " ")),
        ),
      ),
      chart(traffic, label),
      folded("As a table", table("Traffic in numbers", numbers, traffic)),
    ),
    h(
      "section",
      { class: "card stack" },
      h("h2", {}, "Certificates near expiry"),
      expiring.length
        ? table("Near expiry", expiries, expiring)
        : note("good", "No certificate or anchor expires in the next 30 days."),
    ),
  ];
}

/** @type {Page} */
export async function overviewPage({ onPoll }) {
  const content = h("div", { class: "stack" });
  const spans = { 1: "Last 24 hours", 7: "Last 7 days", 30: "Last 30 days" };
  const days = h(
    "select",
    { "aria-label": "Period", onchange: () => load() },
    Object.entries(spans).map(([value, name]) => h("option", { value }, name)),
  );
  let shown = "";
  let polls = 0;
  async function load(background = false) {
    const overview = await get("/admin/overview", { query: { days: days.value }, background });
    const isInUse = background && content.contains(document.activeElement);
    if (JSON.stringify(overview) === shown || isInUse) return;
    shown = JSON.stringify(overview);
    fill(content, figures(overview, overview.traffic.length === 24));
  }
  await load();
  onPoll(() => ++polls % 5 === 0 && load(true));
  return h("div", { class: "stack" }, pageHead("Overview", "", days), content);
}
