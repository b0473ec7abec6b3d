/** @import { Session } from "./types.js" */

export class ApiError extends Error {
  /**
   * @param {string} reason
   * @param {string} detail
   */
  constructor(reason, detail) {
    super(detail);
    this.reason = reason;
  }
}

let csrf = "";

/** @param {Session} [session] */
export function useSession(session) {
  csrf = session?.csrf ?? "";
}

/**
 * A template tag that encodes each value as one path segment.
 * @param {TemplateStringsArray} strings
 * @param {string[]} values
 */
export function path(strings, ...values) {
  return String.raw(strings, ...values.map(encodeURIComponent));
}

/**
 * Builds an API URL. It is relative, so that the pages also work below a proxy's prefix.
 * @param {string} target A path below the API's root, or an `href` that the API gave.
 * @param {Record<string, string | number | undefined>} query Empty values are left out.
 */
export function url(target, query = {}) {
  const pairs = Object.entries(query).flatMap(([name, value]) =>
    value ? [[name, `${value}`]] : [],
  );
  return `api/v1${target.replace(/^\/api\/v1/, "")}${pairs.length ? "?" : ""}${new URLSearchParams(pairs)}`;
}

/**
 * @typedef {object} Options
 * @property {Record<string, string | number | undefined>} [query]
 * @property {object | FormData} [body]
 * @property {Record<string, string>} [headers]
 * @property {boolean} [background] The request does not keep the user signed in.
 * @property {number} [waitSeconds] How long the server may hold back a background answer.
 * @property {AbortSignal} [signal]
 * @property {(fraction: number) => void} [onProgress]
 */

/** @param {XMLHttpRequest} request */
function refusalIn(request) {
  const problem = request.response ?? {};
  if (problem.reason === "login_required") dispatchEvent(new Event("signedout"));
  const silence = "The server gives no answer. Check your connection and try again.";
  return new ApiError(problem.reason ?? "no_answer", problem.detail ?? silence);
}

/**
 * Calls the API. It uses XMLHttpRequest, because fetch() does not report an upload's progress.
 * @param {string} method
 * @param {string} target
 * @param {Options} options
 * @returns {Promise<any>}
 */
export function call(method, target, options = {}) {
  const { query, body, headers, background, waitSeconds = 0, signal, onProgress } = options;
  const request = new XMLHttpRequest();
  request.open(method, url(target, query));
  request.responseType = "json";
  request.timeout = background ? 15_000 + waitSeconds * 1000 : 0;
  const isJson = body !== undefined && !(body instanceof FormData);
  const all = {
    ...headers,
    "Hisp-Csrf": csrf,
    "Hisp-Background": background && "1",
    "Content-Type": isJson && "application/json",
  };
  for (const [name, value] of Object.entries(all)) if (value) request.setRequestHeader(name, value);
  request.upload.onprogress = (event) => onProgress?.(event.loaded / event.total);
  const abort = () => request.abort();
  signal?.addEventListener("abort", abort);
  request.addEventListener("loadend", () => signal?.removeEventListener("abort", abort));
  return new Promise((resolve, reject) => {
    // A 422 means that a send failed for every recipient. Its body still has a result for each.
    request.onloadend = () =>
      (request.status >= 200 && request.status < 300) || request.status === 422
        ? resolve(request.response)
        : reject(refusalIn(request));
    request.send(isJson ? JSON.stringify(body) : /** @type {FormData | undefined} */ (body));
  });
}

/**
 * @param {string} target
 * @param {Options} [options]
 */
export function get(target, options) {
  return call("GET", target, options);
}
