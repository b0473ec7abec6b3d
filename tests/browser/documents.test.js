import assert from "node:assert/strict";
import { existsSync, readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { follow, inspect, open, sees, signIn } from "./harness/browser.js";
import { hisps, root } from "./harness/hisp.js";

const data = join(root, "../shared/data");
const outside = { skip: !existsSync(data) && "needs the outside test data in ../shared/data" };

/** Gives the page, and a function that has it show a file as an attachment. */
async function viewer(t) {
  const a = await (await hisps(t))("a.test");
  const alice = a.addUser("alice");
  const page = await signIn(t, a, alice);
  const show = async (name, content) => {
    await a.send(alice, alice, `About ${name}`, { [name]: content });
    await follow(page, "Inbox");
    await open(page, `About ${name}`);
  };
  return { a, alice, page, show };
}

/** Each piece of text in the sections of a document, as a parser of its own finds them. */
async function narrativeOf(page, xml) {
  const blank = await page.context().newPage();
  const found = await blank.evaluate((text) => {
    const parsed = new DOMParser().parseFromString(text, "text/xml");
    const all = (selector) => [...parsed.querySelectorAll(selector)];
    const pieces = all("section > title, section > text, section > text *, patient > name > *")
      .flatMap((element) => [...element.childNodes])
      .filter((node) => node instanceof Text);
    return {
      texts: pieces.map((node) => node.data),
      cells: all("section > text td").length,
      items: all("section > text item").length,
    };
  }, xml);
  await blank.close();
  return found;
}

test("every outside C-CDA shows all its words, tables and lists", outside, async (t) => {
  const { page, show } = await viewer(t);
  const names = readdirSync(join(data, "ccda")).filter((name) => name.endsWith(".xml"));
  assert.ok(names.length > 0);
  for (const name of names) {
    const bytes = readFileSync(join(data, "ccda", name));
    await show(name, bytes);
    const { texts, cells, items } = await narrativeOf(page, new TextDecoder().decode(bytes));
    const squeezed = (text) => text.replace(/\s/g, "");
    const shown = page.locator(".document");
    const words = squeezed(await shown.innerText());
    assert.deepEqual(
      texts.filter((text) => !words.includes(squeezed(text))),
      [],
    );
    assert.deepEqual(
      [await shown.locator("td").count(), await shown.locator("li").count()],
      [cells, items],
    );
    await sees(shown, "Author");
    await inspect(page, name);
  }
});

test("each outside XDM package shows its documents", outside, async (t) => {
  const { page, show } = await viewer(t);
  for (const [path, text] of [
    ["xdm/XDM_SAMPLE4.zip", "DUMMY.PDF"],
    ["direct/xdm/xd-common_samplexdm.zip", "Medications"],
  ]) {
    const name = path.split("/").at(-1);
    await show(name, readFileSync(join(data, path)));
    await sees(page, "Other files in the package");
    await sees(page.locator(".shown > .part"), text);
    assert.equal(await page.getByText("cannot be shown").count(), 0);
    await inspect(page, name);
  }
});

test("a document prints without the page's controls, and a broken one can be downloaded", async (t) => {
  const { page, show } = await viewer(t);
  const start = `<ClinicalDocument xmlns="urn:hl7-org:v3"><title>Lab report</title>`;
  await show("broken.xml", start);
  await sees(page, "This cannot be shown here, but it can be downloaded");
  const row = `<tr>${"<td>12.75</td>".repeat(6)}<td>${"A long comment. ".repeat(40)}</td></tr>`;
  await show(
    "lab.xml",
    `${start}<recordTarget><patientRole><id root="2.16.840.1.113883.4.1" extension="1"/>
    <patient><name><family>James</family><given>Lee</given></name></patient></patientRole>
    </recordTarget><component><structuredBody><component><section><text><table>${row}</table></text>
    </section></component></structuredBody></component></ClinicalDocument>`,
  );
  await page.setViewportSize({ width: 720, height: 1000 });
  await page.emulateMedia({ media: "print" });
  await sees(page, "Lab report");
  await sees(page, "Lee James");
  await sees(page, "1 (Social Security)");
  const lines = await page
    .locator("td")
    .first()
    .evaluate((cell) => {
      const range = new Range();
      range.selectNodeContents(cell);
      return range.getClientRects().length;
    });
  assert.equal(lines, 1);
  assert.equal(await page.locator("nav, .button").filter({ visible: true }).count(), 0);
});

test("a notification is a card", async (t) => {
  const { a, alice, page } = await viewer(t);
  const notify = `<Envelope xmlns="http://www.w3.org/2003/05/soap-envelope"><Body>
    <Notify xmlns="http://docs.oasis-open.org/wsn/b-2"><NotificationMessage><Message>
    <SubmitObjectsRequest xmlns="urn:oasis:names:tc:ebxml-regrep:xsd:lcm:3.0">
    <RegistryObjectList xmlns="urn:oasis:names:tc:ebxml-regrep:xsd:rim:3.0"><ExtrinsicObject id="d">
      <Slot name="sourcePatientInfo"><ValueList><Value>PID-5|Müller^Zoë</Value></ValueList></Slot>
      <Name><LocalizedString value="Echo &lt;b>report"/></Name>
    </ExtrinsicObject></RegistryObjectList></SubmitObjectsRequest>
    </Message></NotificationMessage></Notify></Body></Envelope>`;
  await a.post(alice, "/nhin/v1/a.test/alice/messages", "application/soap+xml", notify);
  await open(page, /Unread/);
  await sees(page.locator(".notification"), "Echo <b>report");
  await sees(page.locator(".notification"), "Müller");
  await inspect(page, "notification");
});
