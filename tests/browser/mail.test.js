import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { test } from "node:test";
import {
  downloaded,
  fill,
  follow,
  heading,
  inspect,
  open,
  press,
  sees,
  signIn,
  visit,
} from "./harness/browser.js";
import { pair, password } from "./harness/hisp.js";

async function addRecipient(page, address) {
  await fill(page, { To: address });
  await page.keyboard.press("Enter");
}

test("a message with an attachment is read at a second HISP, and its timeline says so", async (t) => {
  const { a, b, alice, bob } = await pair(t);
  const [sender, reader] = [await signIn(t, a, alice), await signIn(t, b, bob)];
  await inspect(reader, "inbox-empty");
  await follow(sender, "New message");
  await heading(sender, "New message").waitFor();
  await inspect(sender, "compose-empty");
  await addRecipient(sender, bob);
  await sees(sender, "Reachable and trusted");
  await addRecipient(sender, "nobody@b.test");
  await sender.locator(".chosen .bad").waitFor();
  await fill(sender, { Subject: "Überweisung Zoë", Message: "Please see her.\nThanks" });
  const file = {
    name: "Röntgen 1.bin",
    mimeType: "application/octet-stream",
    buffer: randomBytes(300_000),
  };
  await sender.locator("input[type=file]").setInputFiles(file);
  const dataTransfer = await sender.evaluateHandle(() => {
    const transfer = new DataTransfer();
    transfer.items.add(new File(["Dropped"], "note.txt"));
    return transfer;
  });
  await sender.locator(".drop").dispatchEvent("drop", { dataTransfer });
  await inspect(sender, "compose");
  await press(sender, "Send");
  await sees(sender, "Not read yet");

  await open(reader, "Überweisung Zoë");
  await sees(reader, /Signed by a\.test, trusted through/);
  await sees(reader, "Please see her.");
  assert.deepEqual(await downloaded(reader, "Download Röntgen"), {
    name: file.name,
    content: file.buffer,
  });
  assert.equal((await downloaded(reader, "Download note.txt")).content.toString(), "Dropped");
  assert.match((await downloaded(reader, "Save .eml")).content.toString(), /^From: alice@a\.test/m);
  await inspect(reader, "message");

  await sender.locator(".timeline .done", { hasText: /^Read/ }).waitFor();
  await sees(sender.locator(".recipient", { hasText: "nobody@b.test" }), /address/);
  await inspect(sender, "timeline");

  await press(reader, "Reply");
  await sees(reader, "Reachable and trusted");
  assert.match(await reader.getByLabel("Message").inputValue(), /> Please see her/);
  await press(reader, "Send");
  await heading(reader, "Delivery").waitFor();
  await follow(sender, "Inbox");
  await open(sender, "Re: Überweisung Zoë");
  await follow(sender, "Sent");
  await open(sender, "Überweisung Zoë");
  await press(sender, "Forward");
  await heading(sender, "New message").waitFor();
  const suggested = sender.locator("datalist option");
  assert.deepEqual(await suggested.evaluateAll((all) => all.map(({ value }) => value)), [bob]);
  await addRecipient(sender, bob);
  await press(sender, "Send");
  await follow(reader, "Inbox");
  await open(reader, "Fwd: Überweisung Zoë");
  assert.deepEqual((await downloaded(reader, "Download Röntgen")).content, file.buffer);
});

test("a send that fails keeps what was typed, and goes once when tried again", async (t) => {
  const { a, alice, bob } = await pair(t);
  const page = await signIn(t, a, alice);
  await follow(page, "New message");
  await fill(page, { To: "x@nowhere.test", Subject: "Kept", Message: "A long letter" });
  await press(page, "Send");
  await sees(page, "Not sent to x@nowhere.test");
  await inspect(page, "compose-failed");
  await press(page, "Remove x@nowhere.test");
  await addRecipient(page, bob);
  // The server takes the message, and its answer is lost.
  await page.route("**/api/v1/messages", (route) => route.fetch().then(() => route.abort()), {
    times: 1,
  });
  await press(page, "Send");
  await sees(page, "No answer came");
  assert.equal(await page.getByLabel("Message").inputValue(), "A long letter");
  await press(page, "Send");
  await sees(page, "Arrived and verified");
  await follow(page, "Sent");
  await heading(page, "Sent").waitFor();
  assert.equal(await page.locator(".rows li").count(), 1);
  await inspect(page, "sent");
});

test("a shared mailbox is paged, searched, archived and deleted from", async (t) => {
  const { a, b, alice, bob } = await pair(t);
  a.run("user", "add", "desk@a.test", "--shared");
  a.run("user", "delegate", "desk@a.test", "--to", alice);
  for (let number = 1; number <= 27; number++)
    await b.send(bob, "desk@a.test", `Result ${number}.`, number % 3 ? {} : { "a.txt": "a" });
  const page = await signIn(t, a, alice);
  const desk = page.getByRole("list", { name: "desk@a.test" });
  await follow(desk, "Inbox");
  await sees(page, "Result 27.");
  await inspect(page, "inbox");
  await press(page, "Older");
  await sees(page, "Result 1.");
  assert.equal(await page.locator(".rows li").count(), 2);

  await press(page, "Filters");
  await fill(page, { From: "bob", Subject: "lt 13", "To date": "2020-01-01" });
  await press(page, "Search");
  await sees(page, "Nothing matches");
  await inspect(page, "search");
  await fill(page, { "To date": "" });
  await press(page, "Search");
  await open(page, "Result 13.");
  await press(page, "Archive");
  await sees(page, "Nothing matches");
  await follow(desk, "Archive");
  await open(page, "Result 13.");
  await press(page, "Delete");
  await inspect(page, "delete");
  await press(page.getByRole("dialog"), "Delete");
  await sees(page, "The archive is empty");
});

test("the keyboard alone signs in, reads and answers", async (t) => {
  const { a, b, alice, bob } = await pair(t);
  await b.send(bob, alice, "Question");
  const page = await visit(t, a);
  const enterOn = async (text) => {
    for (
      let stops = 0;
      !(
        await page.evaluate(() =>
          document.activeElement.matches("a, button") ? document.activeElement.textContent : "",
        )
      ).includes(text);
      stops++
    ) {
      assert.ok(stops < 50, `Tab does not reach ${text}`);
      await page.keyboard.press("Tab");
    }
    await page.keyboard.press("Enter");
  };
  await page.keyboard.type(alice);
  await page.keyboard.press("Tab");
  await page.keyboard.type(`${password}\n`);
  await heading(page, "Inbox").waitFor();
  await enterOn("Question");
  await heading(page, "Question").waitFor();
  await enterOn("Reply");
  await heading(page, "New message").waitFor();
  await enterOn("Send");
  await sees(page, "Arrived and verified");
  await enterOn("Sign out");
  await heading(page, "Sign in").waitFor();
});

test("on a phone the menu leads to writing", async (t) => {
  const { a, alice, bob } = await pair(t);
  const page = await signIn(t, a, alice);
  await page.setViewportSize({ width: 360, height: 740 });
  await press(page, "Menu");
  await follow(page, "New message");
  await fill(page, { To: bob, Subject: "From a phone" });
  await press(page, "Send");
  await sees(page, "Arrived and verified");
});

test("a slow send neither loses nor replaces the next message", async (t) => {
  const { a, b, alice, bob } = await pair(t);
  await b.send(bob, alice, "Question");
  const page = await signIn(t, a, alice);
  const held = new Promise((resolve) => page.route("**/api/v1/messages", resolve));
  await follow(page, "New message");
  await fill(page, { Subject: "Slow", To: `"Smith, Bob" <${bob}>` });
  await press(page, "Add Cc or Bcc");
  await fill(page, { Bcc: alice });
  await press(page, "Send");
  await follow(page, "Inbox");
  await open(page, "Question");
  await press(page, "Reply");
  await sees(page, "still being sent");
  await (await held).continue();
  await sees(page, "Sent.");
  await heading(page, "Question").waitFor();
  await follow(page, "Sent");
  await open(page, "Slow");
  await sees(page, `Bcc: ${alice}`);
  assert.equal(await page.locator(".recipient").count(), 2);
});

test("new mail shows by its signal alone, and tabs take turns in waiting for it", async (t) => {
  const { a, b, alice, bob } = await pair(t, "web.mail_check=1h");
  const context = (await signIn(t, b, bob)).context();
  await context.pages()[0].close();
  // No polls, and a wait that outlasts the test's patience.
  await context.addInitScript(() => {
    window.setInterval = () => 0;
    Object.defineProperty(XMLHttpRequest.prototype, "timeout", { set() {} });
  });
  await context.route(/new-mail/, (route) =>
    route.continue({ url: route.request().url().replace("wait=25", "wait=120") }),
  );
  const first = await context.newPage();
  await Promise.all([first.waitForRequest(/new-mail\?seen=/), first.goto(b.url)]);
  await first.waitForTimeout(500);
  await a.send(alice, bob, "Potassium 6.9");
  await sees(first, "Potassium 6.9");

  const second = await context.newPage();
  await second.goto(b.url);
  const isQueued = async () =>
    (await second.evaluate(() => navigator.locks.query())).pending.length;
  for (let tries = 0; !(await isQueued()); ++tries) {
    assert.ok(tries < 600, "both tabs wait at the server");
    await second.waitForTimeout(100);
  }
  await a.send(alice, bob, "Potassium 4.1");
  for (const tab of [first, second]) await sees(tab, "Potassium 4.1");
});
