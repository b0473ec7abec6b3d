import { h } from "./dom.js";

/** @param {number} bytes */
export function size(bytes) {
  const units = ["bytes", "KB", "MB", "GB", "TB"];
  const power = Math.min(Math.floor(Math.log10(Math.max(bytes, 1)) / 3), units.length - 1);
  return `${(bytes / 1000 ** power).toLocaleString([], { maximumFractionDigits: 1 })} ${units[power]}`;
}

/**
 * @param {string} at
 * @param {Intl.DateTimeFormatOptions} style
 */
function time(at, style) {
  return h("time", { datetime: at }, new Date(at).toLocaleString([], style));
}

/** @param {string} at */
export function fullTime(at) {
  return time(at, { dateStyle: "medium", timeStyle: "short" });
}

/** @param {string} at */
export function exactTime(at) {
  return time(at, { dateStyle: "medium", timeStyle: "medium" });
}

/** @param {string} at */
export function day(at) {
  return time(at, { dateStyle: "medium" });
}

/** @param {string} at */
export function shortTime(at) {
  const [then, now] = [new Date(at), new Date()];
  if (then.toDateString() === now.toDateString()) return time(at, { timeStyle: "short" });
  return then.getFullYear() === now.getFullYear()
    ? time(at, { month: "short", day: "numeric" })
    : day(at);
}

/**
 * Formats an HL7 time or an ISO date as the day that its writer meant, whatever the reader's time
 * zone. The month is a word, so that nobody takes it for the day.
 * @param {string} text
 */
export function clinicalDate(text) {
  const [, year, month, date, hour, minute] =
    /^(\d{4})-?(\d\d)?-?(\d\d)?(\d\d)?(\d\d)?/.exec(text) ?? [];
  const moment = new Date(`${year}-${month}-${date ?? "01"}T00:00Z`);
  if (Number.isNaN(moment.getTime()) || moment.getUTCMonth() + 1 !== Number(month)) return text;
  const written = moment.toLocaleDateString([], {
    timeZone: "UTC",
    year: "numeric",
    month: "short",
    day: date ? "numeric" : undefined,
  });
  return minute && hour + minute !== "0000" ? `${written}, ${hour}:${minute}` : written;
}

/**
 * Returns the common name in a certificate's subject, with the organisation if there is one.
 * @param {string} subject
 */
export function commonName(subject) {
  const [name, organisation] = ["CN", "O"].map((key) =>
    new RegExp(`(?:^|(?<!\\\\),)${key}=((?:\\\\.|[^,])+)`)
      .exec(subject)?.[1]
      .replace(/\\(.)/g, "$1"),
  );
  return name && organisation ? `${name} (${organisation})` : (name ?? subject);
}

/** @param {string} hex */
export function fingerprint(hex) {
  return h("code", {}, hex.replace(/.{8}/g, "$& ").trim());
}
