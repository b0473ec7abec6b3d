/** Headless Chromium that can reach loopback only. */
import assert from "node:assert/strict";
import { join } from "node:path";
import { after } from "node:test";
import axe from "axe-core";
import { chromium } from "playwright-core";
import { password } from "./hisp.js";

export const desk = { width: 1280, height: 860 };
export const phone = { width: 360, height: 740 };

const browser = await chromium.launch({
  executablePath: "/usr/bin/chromium",
  args: ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
});
after(() => browser.close());

/** A browser of its own at the sign-in. An error in its scripts fails the test `t`. */
export async function visit(t, hisp) {
  const context = await browser.newContext({
    ignoreHTTPSErrors: true,
    viewport: desk,
    locale: "en-GB",
  });
  // It only keeps a broken test from hanging.
  context.setDefaultTimeout(60_000);
  const page = await context.newPage();
  const errors = [];
  page.on("pageerror", (error) => errors.push(error.stack));
  t.after(async () => {
    await context.close();
    assert.deepEqual(errors, []);
  });
  await page.goto(hisp.url);
  await heading(page, "Sign in").waitFor();
  return page;
}

export const heading = (page, name) => page.getByRole("heading", { name, exact: true }).first();
export const press = (place, name) => place.getByRole("button", { name, exact: true }).click();
export const follow = (page, name) => page.getByRole("link", { name }).first().click();
export const sees = (place, text) =>
  place.getByText(text).filter({ visible: true }).first().waitFor();

/** `fields` maps labels to what is typed. */
export async function fill(place, fields) {
  for (const [label, value] of Object.entries(fields))
    await place.getByLabel(label, { exact: true }).fill(value);
}

export async function enterLogin(page, address, secret = password) {
  await fill(page, { "Direct address": address, Password: secret });
  await press(page, "Sign in");
}

export async function signIn(t, hisp, address) {
  const page = await visit(t, hisp);
  await enterLogin(page, address);
  await heading(page, "Inbox").waitFor();
  return page;
}

export async function open(page, subject) {
  await follow(page, subject);
  await page.getByRole("article").waitFor();
}

export async function downloaded(page, name) {
  const [download] = await Promise.all([page.waitForEvent("download"), follow(page, name)]);
  const content = Buffer.concat(await (await download.createReadStream()).toArray());
  return { name: download.suggestedFilename(), content };
}

/** Holds the page against axe-core and its own width, at a desk and on a phone. */
export async function inspect(page, name) {
  await page.evaluate(axe.source);
  for (const [screen, size] of Object.entries({ phone, desk })) {
    await page.setViewportSize(size);
    if (process.env.HISP_SCREENSHOTS) {
      const path = join(process.env.HISP_SCREENSHOTS, `${name}-${screen}.png`);
      await page.screenshot({ path, fullPage: true, caret: "initial" });
    }
    const { violations } = await page.evaluate(() =>
      window.axe.run({ iframes: false, preload: false }),
    );
    const faults = violations.map(
      ({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`,
    );
    assert.deepEqual(faults, [], `${name} on a ${screen}`);
    const width = await page.evaluate(() => document.documentElement.scrollWidth);
    assert.ok(width <= size.width, `${name} is ${width} pixels wide on a ${screen}`);
  }
}
