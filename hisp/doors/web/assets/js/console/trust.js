/** @import { Page, Row } from "../types.js" */
/** @import { Field } from "../forms.js" */
import { call, path } from "../api.js";
import { h } from "../dom.js";
import { commonName, fingerprint, fullTime } from "../format.js";
import { ask, handOver } from "../forms.js";
import { badge, facts, toast } from "../widgets.js";
import { confirmRemoval, domainField, expiry, resourcePage, twoLines } from "./table.js";

/** @type {Record<string, string>} */
const directions = {
  both: "Sending and receiving",
  incoming: "Receiving only",
  outgoing: "Sending only",
};

/** @type {Field} */
const directionField = {
  name: "direction",
  label: "For",
  type: "select",
  options: Object.entries(directions),
};
/** @type {Field} */
const holderField = { name: "holder", label: "Domain or address" };
/** @type {Field} */
const tlsCaField = {
  name: "tls_ca",
  label: "CA of its TLS certificate",
  type: "file",
  optional: true,
  hint: "Only if that is not a public CA.",
};

/** @type {Field} */
export const routeField = {
  name: "route",
  label: "Their server",
  hint: "An https URL, or HOST:PORT of a mail server.",
};

/** @param {string} route */
export function routeOf(route) {
  return route.includes("://") ? { url: route } : { smtp: route };
}

/** @param {Row} certificate */
export function certificateFacts(certificate) {
  return facts([
    ["Name", certificate.subject],
    ["Valid until", expiry(certificate)],
    ["Fingerprint", fingerprint(certificate.fingerprint)],
  ]);
}

/**
 * Adds anchors once the operator has compared their fingerprints.
 * @param {Row} body The body of POST /admin/anchors.
 * @param {() => Promise<unknown>} [first] A step to run just before the anchors are added.
 */
export async function confirmAnchors(body, first) {
  /** @type {{items: Row[]}} */
  const { items } = await call("POST", "/admin/anchors", { body: { ...body, preview: true } });
  const warning =
    "Whoever holds this CA's key can write to you under any address. Compare the fingerprint with its owner by another channel, such as the phone.";
  return ask({
    title: `Let ${body.domain} trust this?`,
    intro: [h("p", {}, warning), items.map(certificateFacts)],
    verb: "It matches",
    submit: async () => {
      await first?.();
      await call("POST", "/admin/anchors", { body });
    },
  });
}

async function importCertificate() {
  const added = await ask({
    title: "Import a certificate",
    intro: h("p", {}, "The newest certificate signs, so your partners have to trust its CA first."),
    fields: [
      holderField,
      {
        name: "file",
        label: "Certificate",
        type: "file",
        hint: "PEM, DER, PKCS#7 or PKCS#12, with its intermediates.",
      },
      {
        name: "key",
        label: "Key",
        type: "file",
        optional: true,
        hint: "Not needed after a request made here, or with PKCS#12.",
      },
      { name: "password", label: "Password of the file", type: "password", optional: true },
    ],
    verb: "Import",
    submit: (body) => call("POST", "/admin/certificates", { body }),
  });
  if (added?.warning)
    await ask({ title: "Its chain is incomplete", intro: h("p", {}, added.warning), verb: "OK" });
}

async function requestCertificate() {
  const made = await ask({
    title: "Request one from a Direct CA",
    fields: [holderField, { name: "organisation", label: "Organisation", optional: true }],
    verb: "Make the request",
    submit: (body) => call("POST", "/admin/certificates/request", { body }),
  });
  if (made)
    await handOver(
      "The request",
      "Send this to the CA, and import what comes back. The key stays here.",
      made.pem,
    );
}

/** @type {Page} */
export const certificatesPage = () =>
  resourcePage({
    title: "Certificates",
    lead: "What your domains and users sign with, and what others encrypt to.",
    target: "/admin/certificates",
    empty: ["certificate", "There are no certificates", "Without one, no mail comes or goes."],
    nameOf: (row) => `${row.holder} ${row.id}`,
    columns: {
      For: (row) => twoLines(h("strong", {}, row.holder), row.id),
      "Issued by": (row) => commonName(row.issuer),
      Key: (row) => (row.key ? "Held here" : "With the user"),
      "Valid until": expiry,
    },
    actions: {
      Import: importCertificate,
      Request: requestCertificate,
      "Issue here": () =>
        ask({
          title: "Issue one from this server's CA",
          fields: [holderField],
          verb: "Issue",
          submit: (body) => call("POST", "/admin/certificates/issue", { body }),
        }),
    },
    rowActions: {
      Remove: ({ holder, fingerprint: id }) =>
        confirmRemoval(
          "Remove this certificate",
          "Its key is destroyed, and mail that is still encrypted to it is refused.",
          path`/admin/certificates/${holder}/${id}`,
        ),
    },
  });

/** @type {Page} */
export const anchorsPage = () =>
  resourcePage({
    title: "Anchors",
    lead: "The certificate authorities that each domain trusts. Mail comes from, and goes to, nobody else.",
    target: "/admin/anchors",
    empty: ["anchor", "Nobody is trusted", "Add a partner's CA, or a bundle."],
    nameOf: (row) => commonName(row.subject),
    columns: {
      Authority: (row) =>
        twoLines(
          h("strong", {}, commonName(row.subject)),
          row.bundle ? `From ${row.bundle}` : row.id,
        ),
      "Trusted by": (row) => row.domain,
      For: (row) => directions[row.direction],
      "Valid until": expiry,
    },
    actions: {
      "Add anchor": async () =>
        ask({
          title: "Add an anchor",
          fields: [
            await domainField(),
            { name: "file", label: "CA certificate", type: "file" },
            directionField,
          ],
          verb: "Continue",
          submit: (body) => confirmAnchors(body),
        }),
    },
    rowActions: {
      Remove: async ({ domain, fingerprint: id, bundle }) =>
        bundle
          ? toast("It comes with its bundle, and goes only with that.")
          : confirmRemoval(
              "Remove this anchor",
              "Mail to and from those under it stops at once.",
              path`/admin/anchors/${domain}/${id}`,
            ),
    },
  });

/** @type {Page} */
export const bundlesPage = () =>
  resourcePage({
    title: "Bundles",
    lead: "Sets of anchors that a trust community keeps. They are refreshed by themselves.",
    target: "/admin/bundles",
    empty: [
      "layers",
      "There are no bundles",
      "Add your community's to trust all its members at once.",
    ],
    nameOf: (row) => row.url,
    columns: {
      Bundle: (row) => twoLines(h("strong", {}, row.url), directions[row.direction]),
      "Trusted by": (row) => row.domain,
      Anchors: (row) => row.anchors,
      Refreshed: (row) =>
        twoLines(
          [fullTime(row.refreshed), " ", row.last_error && badge("bad", "Failing")],
          row.last_error,
        ),
    },
    actions: {
      "Add bundle": async () =>
        ask({
          title: "Add a bundle",
          fields: [
            await domainField(),
            { name: "url", label: "URL" },
            {
              name: "signer",
              label: "Its signer's certificate",
              type: "file",
              optional: true,
              hint: "With it, only a bundle that it has signed is taken.",
            },
            tlsCaField,
            directionField,
          ],
          verb: "Add",
          submit: (body) => call("POST", "/admin/bundles", { body }),
        }),
    },
    rowActions: {
      Refresh: ({ domain, url }) =>
        call("POST", path`/admin/bundles/${domain}/${url}/refresh`).then(() => toast("Refreshed.")),
      Remove: ({ domain, url }) =>
        confirmRemoval(
          "Remove this bundle",
          "Its anchors stop being trusted at once.",
          path`/admin/bundles/${domain}/${url}`,
        ),
    },
  });

/** @type {Page} */
export const peersPage = () =>
  resourcePage({
    title: "Peers",
    lead: "Fixed routes to other HISPs. Any other domain is found through the DNS. A route is not trust.",
    target: "/admin/peers",
    empty: ["route", "There are no peers", "Every domain is looked up in the DNS."],
    nameOf: (row) => row.domain,
    columns: {
      Domain: (row) => h("strong", {}, row.domain),
      Route: (row) => twoLines(row.url || row.smtp, row.url ? "REST" : "SMTP"),
      TLS: (row) =>
        row.tls_ca.length ? "By its own CA" : row.url ? "By public CAs" : "If offered",
      Certificates: (row) => (row.certs.length ? `${row.certs.length} fixed` : "Discovered"),
    },
    actions: {
      "Add peer": () =>
        ask({
          title: "Add or replace a peer",
          fields: [
            { name: "domain", label: "Their domain" },
            routeField,
            tlsCaField,
            {
              name: "certs",
              label: "Their Direct certificates",
              type: "file",
              optional: true,
              hint: "Only if they publish none.",
            },
            { name: "oaep", label: "Encrypt to them with RSA-OAEP", type: "tick" },
            {
              name: "unnamed_recipients",
              label: "Take their SMTP mail also for recipients whom its signed headers do not name",
              type: "tick",
            },
          ],
          verb: "Save",
          submit: ({ domain, route, ...rest }) =>
            call("PUT", path`/admin/peers/${domain}`, { body: { ...rest, ...routeOf(route) } }),
        }),
    },
    rowActions: {
      Remove: ({ domain }) =>
        confirmRemoval(
          `Remove the route to ${domain}`,
          "Its mail then goes where its DNS records lead.",
          path`/admin/peers/${domain}`,
        ),
    },
  });
