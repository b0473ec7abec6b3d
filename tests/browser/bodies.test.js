/** Messages as mail programs and gateways write them. */
import assert from "node:assert/strict";
import { test } from "node:test";
import { heading, inspect, open, press, sees, signIn } from "./harness/browser.js";
import { pair } from "./harness/hisp.js";

const part = (type, body) => `Content-Type: ${type}\n\n${body}`;

function multipart(subtype, ...parts) {
  const body = `${parts.map((one) => `--${subtype}\n${one}\n`).join("")}--${subtype}--\n`;
  return part(`multipart/${subtype}; boundary=${subtype}`, body);
}

async function receive(t, content) {
  const { a, b, alice, bob } = await pair(t);
  const fields = `From: ${bob}\nTo: ${alice}\nCc: beth@b.test\nReply-To: desk@b.test\nSubject: Labs\n`;
  await b.post(bob, "/nhin/v1/a.test/alice/messages", "message/rfc822", fields + content);
  const page = await signIn(t, a, alice);
  await open(page, "Labs");
  return page;
}

test("plain text, an HTML footer and an attached message all show", async (t) => {
  const attached = part("message/rfc822", "From: c@c.test\nSubject: Earlier\n\nINR 7.2");
  const page = await receive(
    t,
    multipart("mixed", part("text/plain", "Stop warfarin"), part("text/html", "Footer"), attached),
  );
  for (const text of ["Stop warfarin", "Earlier", "INR 7.2"]) await sees(page, text);
  await sees(page.frameLocator("iframe"), "Footer");
  await inspect(page, "attached-message");
});

test("HTML keeps its meaning on the screen, on paper and in a reply", async (t) => {
  const html = `Hb <7, 50&micro;g, 10<sup>9</sup>/L, <s>10 mg</s> 5 mg<img src="cid:dot@b">
    <table><tr><td>Insulin<td><td>10</table>`;
  const picture = part(
    "image/gif\nContent-ID: <dot@b>\nContent-Transfer-Encoding: base64",
    "R0lGODlhAQABAIAAAAAAAP///yH5BAEAAAAALAAAAAABAAEAAAIBRAA7",
  );
  const page = await receive(
    t,
    multipart(
      "alternative",
      part("text/plain", "Use a viewer"),
      multipart("related", part("text/html", html), picture),
    ),
  );
  const image = page.frameLocator("iframe").locator("img");
  assert.match(await image.getAttribute("src"), /^data:image\/gif;base64,R0lG/);
  assert.doesNotMatch(await page.getByRole("article").innerText(), /Use a viewer/);

  await page.emulateMedia({ media: "print" });
  await sees(page, "Hb <7, 50µg");
  await sees(page.locator("del"), "10 mg");
  assert.deepEqual(await page.locator("td").allInnerTexts(), ["Insulin", "", "10"]);
  await page.emulateMedia({ media: "screen" });

  await press(page, "Reply to all");
  await heading(page, "New message").waitFor();
  const quoted = await page.getByLabel("Message").inputValue();
  assert.ok(quoted.includes("> Hb <7, 50µg, 10^9/L, [struck out: 10 mg] 5 mg"), quoted);
  assert.ok(quoted.includes("> Insulin |  | 10"), quoted);
  const listed = (name) =>
    page.getByRole("list", { name, exact: true }).locator("strong").allInnerTexts();
  assert.deepEqual(await listed("To recipients"), ["desk@b.test"]);
  assert.deepEqual(await listed("Cc recipients"), ["bob@b.test", "beth@b.test"]);
});
