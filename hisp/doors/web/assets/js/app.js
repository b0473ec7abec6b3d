/** @import { Context, Mailbox, Page, Session } from "./types.js" */
import { accountPage } from "./account.js";
import { ApiError, call, get, useSession } from "./api.js";
import { watchArrivals } from "./arrivals.js";
import { composePage } from "./compose.js";
import { consolePage } from "./console/pages.js";
import { fill, h } from "./dom.js";
import { confirmLosingDraft, forgetDraft } from "./draft.js";
import { followPage } from "./follow.js";
import { boxLink } from "./links.js";
import { listPage } from "./list.js";
import { messagePage } from "./message.js";
import { buildShell } from "./shell.js";
import { signIn } from "./signin.js";
import { messageOf, note, pageHead } from "./widgets.js";

const pollInterval = 3000;
const root = /** @type {HTMLElement} */ (document.getElementById("app"));

/** @type {Record<string, Page>} */
const pages = {
  mail: (context) => (context.path.length > 2 ? messagePage : listPage)(context),
  compose: composePage,
  follow: followPage,
  account: accountPage,
  admin: consolePage,
};

/** The state and the polling of the app, from signing in until being signed out. */
class Visit {
  /** @type {Mailbox[]} */
  mailboxes = [];
  /** @type {((mailboxes: Mailbox[]) => unknown)[]} */
  watchers = [];
  lastActive = Date.now();
  pageLeft = new AbortController();
  ended = new AbortController();

  /** @param {Session} session */
  constructor(session) {
    this.session = session;
    this.shell = buildShell(session, signOut);
  }

  /** Runs until the session ends. Returns true if the server ended it. */
  async run() {
    const { signal } = this.ended;
    addEventListener("signedout", () => this.ended.abort("refused"), { signal });
    addEventListener("hashchange", () => this.show(), { signal });
    for (const type of ["keydown", "pointerdown", "wheel"])
      addEventListener(type, () => this.stayAwake(), { signal, passive: true });
    const timer = setInterval(() => this.tick(), pollInterval);
    const over = new Promise((resolve) => signal.addEventListener("abort", resolve));
    fill(root, this.shell.element);
    this.poll().then(() => (signal.aborted ? undefined : this.show()));
    watchArrivals(() => this.poll(), signal);
    await over;
    this.pageLeft.abort();
    clearInterval(timer);
    for (const dialog of document.querySelectorAll("dialog")) dialog.close();
    fill(root);
    return signal.reason === "refused";
  }

  tick() {
    // An unreachable server cannot sign us out, but idle mail must still leave the screen.
    if (Date.now() - this.lastActive > this.session.idle_seconds * 1000) this.ended.abort();
    else if (document.hidden) this.checkSession();
    else this.poll();
  }

  /** Keeps the session alive while the user types or reads, which makes no requests by itself. */
  stayAwake() {
    if (Date.now() - this.lastActive > (this.session.idle_seconds * 1000) / 10) {
      this.lastActive = Date.now();
      this.attempt(() => get("/session"));
    }
  }

  checkSession() {
    return this.attempt(() => get("/session", { background: true }));
  }

  poll() {
    return this.attempt(async () => {
      this.mailboxes = (await get("/mailboxes", { background: true })).items;
      this.shell.update(this.mailboxes);
      await Promise.all(this.watchers.map((watcher) => watcher(this.mailboxes)));
    });
  }

  /**
   * @param {() => Promise<unknown>} work A background request. If it gets no answer, the page shows
   *   that it is offline.
   */
  async attempt(work) {
    try {
      await work();

      this.shell.setOffline(false);
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      this.shell.setOffline(error.reason === "no_answer");
    }
  }

  async show() {
    const [name, ...path] = location.hash.split("/").slice(1);
    if (!Object.hasOwn(pages, name))
      return location.replace(boxLink(this.session.address, "inbox"));
    /** @type {typeof this.watchers} */
    const watchers = (this.watchers = []);
    this.pageLeft.abort();
    this.pageLeft = new AbortController();
    let content;
    try {
      /** @type {Context} */
      const context = {
        session: this.session,
        mailboxes: this.mailboxes,
        path: path.map(decodeURIComponent),
        onPoll: (watcher) => watchers.push(watcher),
        poll: () => this.poll(),
        left: this.pageLeft.signal,
      };
      content = await pages[name](context);
    } catch (error) {
      content = h(
        "div",
        { class: "stack" },
        pageHead("This page cannot be shown", ""),
        note("bad", messageOf(error)),
      );
    }
    // The user may have moved on while it was loading.
    if (watchers === this.watchers) this.shell.show(content, this.mailboxes);
  }
}

/** This localStorage key is set until the server knows of a sign-out, so no reload can undo it. */
const signingOut = "signing-out";

async function signOut() {
  if (!(await confirmLosingDraft())) return;
  fill(root);
  localStorage.setItem(signingOut, "yes");
  await resume();
  startAfresh();
}

function startAfresh() {
  forgetDraft();
  location.replace(location.pathname);
}

/** @returns {Promise<Session | undefined>} The session of the browser's cookie, if any. */
async function resume() {
  useSession();
  try {
    const found = await get("/session", { background: true });
    if (!localStorage.getItem(signingOut)) return found;
    useSession(found);
    await call("DELETE", "/session", { background: true });
    localStorage.removeItem(signingOut);
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
  }
  return undefined;
}

for (let previous = "", mayResume = true; ;) {
  const resumed = mayResume && (await resume());
  /** @type {Session} */
  const session = resumed || (await signIn(root, previous));
  localStorage.removeItem(signingOut);
  if (previous && previous !== session.address) {
    startAfresh();
    break;
  }
  previous = session.address;
  useSession(session);
  mayResume = await new Visit(session).run();
}
