import { svg } from "./dom.js";

const circle = "M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18z";
const sheet = "M6 3h8l5 5v13H6zM14 3v5h5";
const shield = "M12 3 5 6v5c0 5 3 8 7 10 4-2 7-5 7-10V6z";

const paths = {
  alert: `${circle}M12 7.5V13M12 16.5v.01`,
  anchor: "M12 3a2 2 0 1 0 0 4 2 2 0 0 0 0-4zM12 7v14M8 10h8M4 14c1 5 4 7 8 7s7-2 8-7",
  archive: "M3 4h18v5H3zM5 9v11h14V9M10 13h4",
  back: "M19 12H5M11 6l-6 6 6 6",
  ban: `${circle}M6 6l12 12`,
  bell: "M4 17h16l-2-3v-4a6 6 0 0 0-12 0v4zM10 20h4",
  certificate: "M12 3a6 6 0 1 0 0 12 6 6 0 0 0 0-12zM9 14.500 8 21l4-2 4 2-1-6.500",
  chart: "M4 4v16h16M9 16v-5M13 16V7M17 16v-3",
  check: `${circle}M8 12.500l3 3 5-6`,
  clip: "M18 8v8a5 5 0 0 1-10 0V6a3 3 0 0 1 6 0v10a1 1 0 0 1-2 0V8",
  clock: `${circle}M12 7v5l3 2`,
  close: "M6 6l12 12M18 6 6 18",
  document: `${sheet}M12.500 11v6M9.500 14h6`,
  download: "M12 4v11M7 11l5 5 5-5M5 20h14",
  file: sheet,
  folder: "M3 5h6l2 3h10v11H3z",
  forward: "M15 6l5 5-5 5M20 11H10a6 6 0 0 0-6 6v1",
  globe: `${circle}M3 12h18M12 3c5 5 5 13 0 18-5-5-5-13 0-18z`,
  inbox: "M3 13l3-8h12l3 8v6H3zM3 13h5l2 3h4l2-3h5",
  key: "M8 11a4 4 0 1 0 0 8 4 4 0 0 0 0-8zM11 12l9-8M16 8l3 3",
  layers: "M12 4 3 9l9 5 9-5zM3 14l9 5 9-5",
  link: "M9 8H7a4 4 0 0 0 0 8h2M15 8h2a4 4 0 0 1 0 8h-2M8 12h8",
  list: "M9 6h11M9 12h11M9 18h11M4 6h1M4 12h1M4 18h1",
  menu: "M4 6h16M4 12h16M4 18h16",
  out: "M10 4H5v16h5M10 12h10M16 8l4 4-4 4",
  pen: "M4 20l1-5L16 4l4 4L9 19zM14 6l4 4",
  person: "M12 4a4 4 0 1 0 0 8 4 4 0 0 0 0-8zM4 21c1-4 4-6 8-6s7 2 8 6",
  plus: "M12 5v14M5 12h14",
  print: "M7 8V3h10v5M7 17H3V8h18v9h-4M7 13h10v8H7z",
  reply: "M9 6l-5 5 5 5M4 11h10a6 6 0 0 1 6 6v1",
  route: "M4 8h15M15 4l4 4-4 4M20 16H5M9 12l-4 4 4 4",
  search: "M11 4a7 7 0 1 0 0 14 7 7 0 0 0 0-14zM16 16l5 5",
  send: "M21 3 3 10l7 4 4 7zM10 14 21 3",
  shield: `${shield}M9 12l2 2 4-4`,
  trash: "M4 7h16M9 7V4h6v3M6 7l1 13h10l1-13",
};

/** @typedef {keyof typeof paths} IconName */

/** @param {IconName} name */
export function icon(name) {
  return svg(
    "svg",
    { class: "icon", viewBox: "0 0 24 24", "aria-hidden": "true" },
    svg("path", { d: paths[name] }),
  );
}
