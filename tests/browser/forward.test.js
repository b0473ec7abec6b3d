import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { test } from "node:test";
import { fill, heading, open, press, signIn } from "./harness/browser.js";
import { pair } from "./harness/hisp.js";

const types = [
  "message/rfc822",
  "message/delivery-status",
  "multipart/mixed",
  "text/plain",
  "text/html",
  "application/pkcs7-mime",
  "image/png",
];
const words = ["Befund", "é", "日本", " ", ";", '"', "=?utf-8?q?a?=", "%41", "(", "x".repeat(30)];
const extensions = [".eml", ".txt", ".p7m", ".html", ""];
const pieces = ["\r\n", "\n", "\r", "\0", "--", "\xff\xfe", "x".repeat(1200), "From: a@b\n\n"];

/** The same files for the same seed. */
function files(seed) {
  let draws = 0;
  const below = (limit) =>
    createHash("sha256").update(`${seed} ${draws++}`).digest().readUInt32BE() % limit;
  const one = (choices) => choices[below(choices.length)];
  const some = (choices) => Array.from({ length: below(7) }, () => one(choices)).join("");
  return Array.from({ length: 21 }, (_, number) => ({
    name: `${number}${some(words)}z${one(extensions)}`,
    type: types[number % types.length],
    content: Buffer.from(some(pieces), "latin1").toString("base64"),
  }));
}

async function newestFiles(hisp, user) {
  const json = async (path) => JSON.parse(await hisp.get(user, path));
  const { items } = await json(`/api/v1/mailboxes/${user}/messages`);
  const found = [];
  for (const { name, type, href } of (await json(items[0].href)).parts)
    found.push({ name, type, content: (await hisp.get(user, href)).toString("base64") });
  return found;
}

for (const seed of [1, 2])
  test(`any attachment is forwarded as it came, seed ${seed}`, async (t) => {
    const { a, b, alice, bob } = await pair(t);
    const attachments = files(seed);
    const body = JSON.stringify({ to: alice, subject: "Files", text: "See these.", attachments });
    await b.post(bob, "/api/v1/messages", "application/json", body);
    const page = await signIn(t, a, alice);
    await open(page, "Files");
    await press(page, "Forward");
    await heading(page, "New message").waitFor();
    await fill(page, { To: bob });
    await press(page, "Send");
    await heading(page, "Delivery").waitFor();
    assert.deepEqual(await newestFiles(b, bob), attachments);
  });
