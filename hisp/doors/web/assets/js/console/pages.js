/** @import { Page } from "../types.js" */
/** @import { IconName } from "../icons.js" */
import { checkPage, federatePage } from "./federate.js";
import { domainsPage, hooksPage, tokensPage, usersPage } from "./hosting.js";
import { auditPage, queuePage, refusalsPage, subscriptionsPage } from "./operations.js";
import { overviewPage } from "./overview.js";
import { anchorsPage, bundlesPage, certificatesPage, peersPage } from "./trust.js";

/** @type {[string, [string, IconName, string, Page][]][]} */
export const consoleMenu = [
  [
    "Watch",
    [
      ["overview", "chart", "Overview", overviewPage],
      ["queue", "clock", "Queue", queuePage],
      ["refusals", "ban", "Refused mail", refusalsPage],
      ["audit", "list", "Audit trail", auditPage],
    ],
  ],
  [
    "Host",
    [
      ["domains", "globe", "Domains", domainsPage],
      ["users", "person", "Users", usersPage],
      ["tokens", "key", "Tokens", tokensPage],
      ["hooks", "link", "Hooks", hooksPage],
      ["subscriptions", "bell", "Subscriptions", subscriptionsPage],
    ],
  ],
  [
    "Trust",
    [
      ["federate", "plus", "Connect a partner", federatePage],
      ["check", "shield", "Trust check", checkPage],
      ["certificates", "certificate", "Certificates", certificatesPage],
      ["anchors", "anchor", "Anchors", anchorsPage],
      ["bundles", "layers", "Bundles", bundlesPage],
      ["peers", "route", "Peers", peersPage],
    ],
  ],
];

/** @type {Page} */
export async function consolePage(context) {
  const entry = consoleMenu
    .flatMap(([, entries]) => entries)
    .find(([name]) => name === context.path[0]);
  if (!entry) throw new Error("There is no such page.");
  return entry[3](context);
}
