import { path } from "./api.js";

/** @type {Record<string, string>} */
export const boxNames = { inbox: "Inbox", sent: "Sent", archive: "Archive" };

/**
 * @param {string} address
 * @param {string} box
 */
export function boxLink(address, box) {
  return path`#/mail/${address}/${box}`;
}

/**
 * @param {string} address
 * @param {string} box
 * @param {string} key
 */
export function messageLink(address, box, key) {
  return path`#/mail/${address}/${box}/${key}`;
}

/**
 * @param {string} address
 * @param {string} [topic]
 */
export function followLink(address, topic) {
  return topic ? path`#/follow/${address}/${topic}` : path`#/follow/${address}`;
}
