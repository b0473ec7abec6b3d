import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { test } from "node:test";
import { Validator } from "@seriousme/openapi-schema-validator";
import { fill, follow, heading, inspect, press, sees, signIn } from "./harness/browser.js";
import { hisps, pair, password, root } from "./harness/hisp.js";

async function signInToConsole(t, hisp) {
  const page = await signIn(t, hisp, hisp.addUser("root", "--role", "admin"));
  await follow(page, "Operator console");
  await heading(page, "Overview").waitFor();
  return page;
}

async function go(page, name) {
  await follow(page.getByRole("navigation", { name: "Main" }), name);
  await heading(page, name).waitFor();
}

/** Presses `opener`, fills in the dialogue and presses `verb` there. */
async function answer(page, opener, fields, verb) {
  await press(page, opener);
  const dialog = await page.getByRole("dialog").elementHandle();
  await fill(page.getByRole("dialog"), fields);
  await press(page.getByRole("dialog"), verb);
  await dialog.waitForElementState("hidden");
}

async function inspectEveryPage(page, suffix) {
  const names = await page.locator("nav a[href^='#/admin']").allTextContents();
  assert.equal(names.length, 15);
  for (const name of names) {
    await go(page, name);
    await inspect(page, `console-${name.toLowerCase().replaceAll(" ", "-")}-${suffix}`);
  }
}

test("an operator hosts a new domain and federates it", async (t) => {
  const start = await hisps(t);
  const [a, b] = [await start("a.test"), await start("b.test")];
  const bob = b.addUser("bob");
  const page = await signInToConsole(t, a);
  await inspectEveryPage(page, "empty");
  await go(page, "Domains");
  await answer(page, "Add domain", { Domain: "c.test" }, "Add");
  await go(page, "Users");
  await answer(page, "Add user", { "Direct address": "cy@c.test", Password: password }, "Add");

  await go(page, "Connect a partner");
  const [ours] = await Promise.all([
    page.waitForEvent("download"),
    press(page, "Download your CA certificate"),
  ]);
  b.run("anchor", "add", "b.test", await ours.path());
  await fill(page, { From: "cy@c.test", To: bob });
  await press(page, "Check");
  await sees(page, "Failed");
  await page.getByLabel("Your domain").selectOption("c.test");
  await fill(page, { "Their domain": "b.test", "Their server": b.url });
  await page.getByLabel("Their CA certificate").setInputFiles(b.caFile);
  await press(page, "Connect");
  await sees(page.getByRole("dialog"), "Fingerprint");
  await inspect(page, "console-fingerprint");
  await press(page, "It matches");
  await sees(page, "c.test now trusts b.test");
  await press(page, "Check");
  await sees(page, `cy@c.test can write to ${bob}`);
  await inspect(page, "console-connected");
  await a.send("cy@c.test", bob, "First message");
  await sees(await signIn(t, b, bob), "First message");
});

async function serveBundle(t, file) {
  const bundle = execFileSync("openssl", [
    "crl2pkcs7",
    "-nocrl",
    "-outform",
    "DER",
    "-certfile",
    file,
  ]);
  const server = createServer((request, response) => response.end(bundle));
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.after(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}/community.p7b`;
}

function subscribe(hisp) {
  const user = hisp.addUser("sue", "--role", "subscriber");
  const request = `<Envelope xmlns="http://www.w3.org/2003/05/soap-envelope"><Body>
    <Subscribe xmlns="http://docs.oasis-open.org/wsn/b-2"><ConsumerReference>
    <Address xmlns="http://www.w3.org/2005/08/addressing">mailto:${user}</Address></ConsumerReference>
    <Filter><TopicExpression Dialect="http://docs.oasis-open.org/wsn/t-1/TopicExpression/Simple"
      >ihe:FullDocumentEntry</TopicExpression>
    <AdhocQuery xmlns="urn:oasis:names:tc:ebxml-regrep:xsd:rim:3.0"
      id="urn:uuid:aa2332d0-f8fe-11e0-be50-0800200c9a66"><Slot name="$XDSDocumentEntryPatientId">
    <ValueList><Value>'4711^^^&amp;1.2.3&amp;ISO'</Value></ValueList></Slot></AdhocQuery>
    </Filter></Subscribe></Body></Envelope>`;
  return hisp.post(user, "/dsub/subscribe", "application/soap+xml", request);
}

test("an operator manages a server at work, and sees no subject", async (t) => {
  const { a, b, alice, bob } = await pair(t, "dsub.enabled=true", "network.allow=127.0.0.0/8");
  await a.send(alice, [bob, "nobody@b.test"], "Secret");
  await b.send(bob, alice, "Secret");
  await assert.rejects(b.send(bob, "nobody@a.test", "Secret"));
  const page = await signInToConsole(t, a);
  await go(page, "Anchors");
  await answer(
    page,
    `Remove ${await page.locator("td strong", { hasText: "b.test" }).textContent()}`,
    {},
    "Remove",
  );
  await assert.rejects(b.send(bob, alice, "Secret"));
  await press(page, "Add anchor");
  await page.getByLabel("CA certificate").setInputFiles(b.caFile);
  await press(page, "Continue");
  await press(page, "It matches");
  await sees(page.getByRole("table"), "b.test");
  await b.stop();
  await a.send(alice, bob, "Secret");
  a.run("cert", "issue", alice, "--days", "9");

  await subscribe(a);
  await go(page, "Bundles");
  await answer(page, "Add bundle", { URL: await serveBundle(t, b.caFile) }, "Add");
  await go(page, "Tokens");
  await answer(page, "Add token", { "Logs in as": alice, "What it is for": "EHR" }, "Add");
  await sees(page.getByRole("dialog"), a.list("token")[0].id);
  await press(page, "Done");
  await go(page, "Hooks");
  await answer(page, "Add hook", { Mailbox: "root@a.test", URL: `${b.url}/events` }, "Add");
  await press(page, "Done");
  await go(page, "Users");
  await answer(page, `Edit ${alice}`, { Quota: "2GB" }, "Save");
  await sees(page, "of 2");
  await go(page, "Domains");
  await answer(page, "Retention a.test", { "Keep messages for": "365d" }, "Save");
  await sees(page, "365d");
  await inspectEveryPage(page, "full");

  for (const [name, text] of [
    ["Overview", "in 9 days"],
    ["Refused mail", "certificate untrusted"],
    ["Audit trail", "token.added"],
    ["Queue", bob],
  ]) {
    await go(page, name);
    await sees(page.getByRole("main"), text);
    assert.doesNotMatch(await page.content(), /Secret/);
  }
  await press(page, "Retry message to b.test");
  await answer(page, "Cancel message to b.test", {}, "Give up");
  await go(page, "Subscriptions");
  await answer(page, "End sue@a.test 4711^^^&1.2.3&ISO", {}, "End");
  await sees(page, "There are no subscriptions");
  await go(page, "Tokens");
  await answer(page, "Revoke EHR", {}, "Revoke");
  await sees(page, "There are no tokens");
  await page.goto(`${a.url}/#/mail/${alice}/inbox`);
  await sees(page, "is not your mailbox");
});

test("the description of the API is valid OpenAPI", async () => {
  const description = JSON.parse(readFileSync(`${root}/hisp/doors/web/assets/openapi.json`));
  assert.deepEqual(await new Validator().validate(description), { valid: true });
});

test("a retention that would delete mail says how much, and has to be confirmed", async (t) => {
  const { a, alice } = await pair(t);
  await a.send(alice, alice, "Unread");
  const page = await signInToConsole(t, a);
  await go(page, "Domains");
  const retention = () => a.list("domain")[0].retention;
  for (const [verb, result] of [
    ["Cancel", "forever"],
    ["Delete", "365s"],
  ]) {
    await answer(page, "Retention a.test", { "Keep messages for": "365s" }, "Save");
    await sees(page, "Delete 1 message of a.test?");
    await sees(page, "Deleting begins after 30m");
    await press(page.getByRole("dialog"), verb);
    await page.getByRole("dialog").waitFor({ state: "hidden" });
    assert.equal(retention(), result);
  }
});
