/** Real `hisp` processes, which ask a DNS server on loopback that knows no name. */
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { request } from "node:https";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("../../..", import.meta.url));
export const password = "correct horse";
const binary = process.env.HISP_BINARY ?? join(root, "build/bin/hisp");

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

class Hisp {
  constructor(folder, domain, port) {
    Object.assign(this, { folder, domain, url: `https://127.0.0.1:${port}` });
    this.caFile = join(folder, "ca.pem");
  }

  run(...words) {
    const options = { input: `${password}\n`, encoding: "utf8", stdio: "pipe" };
    return execFileSync(binary, [...words, "--dir", this.folder], options);
  }

  list(group) {
    return JSON.parse(this.run(group, "list", "--json"));
  }

  addUser(name, ...options) {
    this.run("user", "add", `${name}@${this.domain}`, "--password-stdin", ...options);
    return `${name}@${this.domain}`;
  }

  federate(other) {
    this.run("anchor", "add", this.domain, other.caFile);
    this.run("peer", "add", other.domain, "--url", other.url, "--tls-ca", other.caFile);
  }

  start() {
    const stdio = ["ignore", "ignore", "pipe"];
    this.process = spawn(binary, ["serve", "--dir", this.folder], { stdio });
    let log = "";
    return new Promise((resolve, reject) => {
      this.process.stderr.on(
        "data",
        (text) => (log += text).includes("Listening") && resolve(this),
      );
      this.process.on("exit", () => reject(new Error(log)));
    });
  }

  async stop() {
    if (!this.process.kill()) return;
    assert.deepEqual(await once(this.process, "exit"), [0, null]);
  }

  async post(user, path, type, body) {
    const sent = request(this.url + path, {
      method: "POST",
      auth: `${user}:${password}`,
      ca: readFileSync(this.caFile),
      agent: false,
      headers: { "Content-Type": type },
    });
    const [response] = await once(sent.end(body), "response");
    const text = Buffer.concat(await response.toArray()).toString();
    assert.ok(response.statusCode < 300, text);
  }

  async get(user, path) {
    const options = { auth: `${user}:${password}`, ca: readFileSync(this.caFile), agent: false };
    const [response] = await once(request(this.url + path, options).end(), "response");
    assert.equal(response.statusCode, 200, path);
    return Buffer.concat(await response.toArray());
  }

  /** `files` maps names to contents. */
  send(user, to, subject, files = {}) {
    const attachments = Object.entries(files).map(([name, content]) => ({
      name,
      content: Buffer.from(content).toString("base64"),
    }));
    const body = JSON.stringify({ to, subject, text: "Please see to this.", attachments });
    return this.post(user, "/api/v1/messages", "application/json", body);
  }
}

/** Gives a function that starts a server. All end with the test `t`. */
export async function hisps(t) {
  const folder = mkdtempSync(join(tmpdir(), "hisp-browser-"));
  const dns = createSocket("udp4", (query, { port, address }) => {
    query.writeUInt16BE(0x8583, 2);
    dns.send(query, port, address);
  });
  await once(dns.bind(0, "127.0.0.1"), "listening");
  const started = [];
  t.after(async () => {
    dns.close();
    await Promise.all(started.map((hisp) => hisp.stop()));
    rmSync(folder, { recursive: true });
  });
  return async (domain, ...settings) => {
    const port = await freePort();
    const hisp = new Hisp(join(folder, domain), domain, port);
    const all = [`dns.servers=127.0.0.1:${dns.address().port}`, ...settings];
    const options = all.flatMap((setting) => ["--set", setting]);
    hisp.run("init", "--domain", domain, "--listen", `127.0.0.1:${port}`, ...options);
    started.push(hisp);
    return hisp.start();
  };
}

/** Two servers that trust each other, with a user each. */
export async function pair(t, ...settings) {
  const start = await hisps(t);
  const [a, b] = [await start("a.test", ...settings), await start("b.test", ...settings)];
  a.federate(b);
  b.federate(a);
  return { a, b, alice: a.addUser("alice"), bob: b.addUser("bob") };
}
