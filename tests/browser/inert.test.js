import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:net";
import { test } from "node:test";
import { downloaded, follow, inspect, open, press, sees, signIn } from "./harness/browser.js";
import { pair } from "./harness/hisp.js";

/** What a correspondent might write. All of it would connect to `url` if it came alive. */
function markup(url) {
  return `<img src="${url}" onerror="fetch('${url}')"/><script>fetch('${url}')</script>`;
}

function htmlFor(url) {
  return `<h1>Formatted</h1>${markup(url)}<link rel="preconnect" href="${url}">
    <meta http-equiv="refresh" content="0;url=${url}"><iframe src="${url}"></iframe>
    <style>@import "${url}"; h1 { background: url("${url}") }</style>
    <a href="${url}" target="_top">A link</a>
    <script>document.write("It " + "ran")</script><form action="${url}"><button>Go</button></form>`;
}

function documentFor(url) {
  const escaped = markup(url).replaceAll("<", "&lt;");
  return `<?xml-stylesheet type="text/xsl" href="${url}"?><!DOCTYPE ClinicalDocument SYSTEM "${url}">
    <ClinicalDocument xmlns="urn:hl7-org:v3"><title>${escaped}</title>
    <component><structuredBody><component><section><title>Notes</title><text>
      <div xmlns="http://www.w3.org/1999/xhtml">${markup(url)}</div>
      <linkHtml href="javascript:fetch('${url}')">A script link</linkHtml>
      <table onmouseover="fetch('${url}')" background="${url}" style="background:url(${url})">
        <tbody><tr><td>A cell</td></tr></tbody></table>
    </text></section></component></structuredBody></component></ClinicalDocument>`;
}

test("script in a subject, a file name, an HTML body and a C-CDA stays inert", async (t) => {
  let connections = 0;
  const listener = createServer((socket) => (connections++, socket.destroy()));
  await once(listener.listen(0, "127.0.0.1"), "listening");
  t.after(() => listener.close());
  const url = `http://127.0.0.1:${listener.address().port}/`;
  const { a, b, alice, bob } = await pair(t);
  const fileName = "<img src=x onerror=alert(1)>.svg";
  const image = `<svg xmlns="http://www.w3.org/2000/svg"><script>fetch('${url}')</script></svg>`;
  const message = `From: ${bob}\nTo: ${alice}\nSubject: ${markup(url)}
Content-Type: multipart/mixed; boundary=b

--b\nContent-Type: text/html\n\n${htmlFor(url)}
--b\nContent-Type: image/svg+xml\nContent-Disposition: inline; filename="${fileName}"\n\n${image}
--b\nContent-Type: text/xml; name=ccd.xml\n\n${documentFor(url)}
--b--\n`;
  await b.post(bob, "/nhin/v1/a.test/alice/messages", "message/rfc822", message);

  const page = await signIn(t, a, alice);
  await open(page, markup(url));
  assert.equal(await page.locator("article h1").textContent(), markup(url));
  await sees(page, fileName);
  assert.equal(await page.locator(".part .document h2").textContent(), markup(url));
  await page.getByText("A script link").click();
  await page.getByText("A cell").hover();
  const frame = page.frameLocator("iframe");
  for (const text of ["A link", "Go"]) await frame.getByText(text, { exact: true }).click();
  assert.doesNotMatch(await frame.locator("body").innerText(), /It ran/);
  assert.equal(
    await page.locator("main :is(img, script, [style], [onmouseover], [background])").count(),
    0,
  );
  await inspect(page, "inert");
  assert.equal((await downloaded(page, `Download ${fileName}`)).content.toString(), image);

  // Opened by itself, the HTML has no frame around it to hold it.
  const alone = await page.context().newPage();
  await alone.goto(await page.locator("iframe").evaluate(({ src }) => src));
  assert.doesNotMatch(await alone.locator("body").innerText(), /It ran/);
  assert.equal(await alone.evaluate(() => origin), "null");

  await press(page, "Forward");
  await sees(page, fileName);
  await follow(page, "Inbox");
  await sees(page, markup(url));
  assert.equal(connections, 0);
  await alone.goto(url).catch(() => {});
  assert.ok(connections > 0, "the listener notices a connection");
});
