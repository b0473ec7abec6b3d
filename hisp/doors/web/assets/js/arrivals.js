import { ApiError, get } from "./api.js";

const waitSeconds = 25;
const pause = 1000;

/**
 * Calls `onMail` when mail arrives, which is sooner than the next poll would show it.
 * @param {() => Promise<void>} onMail
 * @param {AbortSignal} signal
 */
export async function watchArrivals(onMail, signal) {
  let seen = "";
  async function wait() {
    if (document.hidden || signal.aborted) return;
    const query = { seen, wait: waitSeconds };
    const { mark } = await get("/new-mail", { query, background: true, waitSeconds, signal });
    if (mark !== seen) await onMail();
    seen = mark;
  }
  while (!signal.aborted) {
    try {
      // One tab waits at a time, because all tabs share the browser's six connections to a server.
      await navigator.locks.request("arrivals", wait);
    } catch (error) {
      // The regular poll already reports a server that cannot be reached.
      if (!(error instanceof ApiError)) throw error;
    }
    await new Promise((resolve) => setTimeout(resolve, pause));
  }
}
