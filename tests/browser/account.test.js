import assert from "node:assert/strict";
import { createHmac } from "node:crypto";
import { test } from "node:test";
import {
  enterLogin,
  fill,
  follow,
  heading,
  inspect,
  press,
  sees,
  signIn,
  visit,
} from "./harness/browser.js";
import { hisps, password } from "./harness/hisp.js";

/** RFC 6238, for the key as the page shows it. */
function codeOf(shown, stepsAhead) {
  const bits = [...shown.replaceAll(" ", "")].map((letter) =>
    "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567".indexOf(letter).toString(2).padStart(5, "0"),
  );
  const key = Buffer.from(
    bits
      .join("")
      .match(/.{8}/g)
      .map((byte) => parseInt(byte, 2)),
  );
  const step = Buffer.alloc(8);
  step.writeUInt32BE(Math.floor(Date.now() / 30_000) + stepsAhead, 4);
  const mac = createHmac("sha1", key).update(step).digest();
  return `${(mac.readUInt32BE(mac[19] & 15) & 0x7fffffff) % 1e6}`.padStart(6, "0");
}

test("a user changes the password and sets up two-step sign-in", async (t) => {
  const a = await (await hisps(t))("a.test");
  const alice = a.addUser("alice");
  const page = await visit(t, a);
  await enterLogin(page, alice, "wrong");
  await sees(page, "The address or the password is wrong");
  await inspect(page, "sign-in");
  await enterLogin(page, alice);
  await follow(page, "Account");
  const chosen = "a new long password";
  await fill(page, {
    "Present password": password,
    "New password": chosen,
    "New password again": chosen,
  });
  await press(page, "Change password");
  await sees(page, "Your password is changed");
  await inspect(page, "account");

  await press(page, "Set up");
  const dialog = page.getByRole("dialog");
  const key = await dialog.locator("pre").textContent();
  await inspect(page, "two-step");
  await fill(dialog, { "Code from the app": codeOf(key, 0), "Present password": chosen });
  await press(dialog, "Turn on");
  await sees(page, "Turn off");
  await press(page, "Sign out");
  await enterLogin(page, alice, chosen);
  await fill(page, { Code: codeOf(key, 1) });
  await inspect(page, "code");
  await press(page, "Continue");
  await heading(page, "Inbox").waitFor();
  assert.equal(await page.evaluate(() => document.cookie), "");
});

test("an idle user is signed out, and the mail leaves the screen", async (t) => {
  const a = await (await hisps(t))("a.test", "web.idle_timeout=5s");
  const alice = a.addUser("alice");
  await a.send(alice, alice, "Private");
  const page = await signIn(t, a, alice);
  await sees(page, "You have been signed out");
  assert.doesNotMatch(await page.content(), /Private/);
});

test("a draft outlives the session for its writer alone", async (t) => {
  const a = await (await hisps(t))("a.test");
  const [alice, anna] = [a.addUser("alice"), a.addUser("anna")];
  const page = await signIn(t, a, alice);
  await follow(page, "New message");
  await fill(page, { Subject: "Half written" });
  for (const [user, subject] of [
    [alice, "Half written"],
    [anna, ""],
  ]) {
    await page.context().clearCookies();
    await enterLogin(page, user);
    await follow(page, /New message|Continue draft/);
    await heading(page, "New message").waitFor();
    assert.equal(await page.getByLabel("Subject").inputValue(), subject);
  }
});

test("mail leaves the screen while the server is silent, and a sign-out outlasts that", async (t) => {
  const a = await (await hisps(t))("a.test");
  const alice = a.addUser("alice");
  await a.send(alice, alice, "Private");
  const page = await visit(t, a);
  await page.clock.install();
  await page.reload();
  await enterLogin(page, alice);
  await sees(page, "Private");
  await page.route("**/api/**", () => {});
  await page.clock.fastForward("16:00");
  await sees(page, "You have been signed out");
  await page.unrouteAll();
  await enterLogin(page, alice);
  await sees(page, "Private");
  await page.route("**/api/**", (route) => route.abort());
  await press(page, "Sign out");
  await heading(page, "Sign in").waitFor();
  await page.unrouteAll();
  await page.reload();
  await heading(page, "Sign in").waitFor();
  assert.equal((await page.request.get(`${a.url}/api/v1/session`)).status(), 401);
});

test("a tab follows when somebody else signs in beside it", async (t) => {
  const a = await (await hisps(t))("a.test");
  const [alice, anna] = [a.addUser("alice"), a.addUser("anna")];
  await a.send(alice, alice, "Private");
  const page = await signIn(t, a, alice);
  await page.request.post(`${a.url}/api/v1/session`, { data: { address: anna, password } });
  await sees(page, "Your inbox is empty");
  assert.doesNotMatch(await page.content(), /alice|Private/);
});
