// This module calls the public API as the signed-in user.

import { byId, metaContent } from "./dom.js";
import { language, t } from "./i18n.js";

/** This is a failure to show to the user: the API's problem details, a lost connection, or invalid input. */
export class ProblemError extends Error {
  /**
   * Create the error.
   * @param {string} detail The message, in the page's language.
   * @param {number} [status] The HTTP status, or 0 if there was no response.
   * @param {FieldError[]} [fieldErrors] The errors in single fields.
   */
  constructor(detail, status = 0, fieldErrors = []) {
    super(detail);
    this.status = status;
    this.fieldErrors = fieldErrors;
  }
}

/**
 * Add query parameters to a URL, leaving out empty values.
 * @param {string} path The URL, which may already have a query.
 * @param {Record<string, string | number | null | undefined | string[]>} values The parameters. An array repeats its
 *   parameter.
 */
export function withQuery(path, values) {
  const query = new URLSearchParams();
  for (const [name, value] of Object.entries(values)) {
    for (const item of [value ?? []].flat()) {
      if (item !== "") query.append(name, String(item));
    }
  }
  if (query.size === 0) return path;
  const separator = path.includes("?") ? "&" : "?";
  return `${path}${separator}${query}`;
}

/**
 * Call the API and return the response. A failure throws a `ProblemError`.
 * @param {string} method The HTTP method.
 * @param {string} path The path and query after `/v1/`.
 * @param {unknown} [body] A file, or a value to send as JSON.
 * @param {StringMap} [extraHeaders] Headers to add.
 */
export async function send(method, path, body, extraHeaders) {
  const headers = {
    "X-CSRF-Token": metaContent("csrf-token"),
    Prefer: "problems-as-200",
    "Accept-Language": language,
    ...extraHeaders,
  };
  const content = body instanceof Blob ? body : JSON.stringify(body);
  const response = await fetch(`/v1/${path}`, { method, headers, body: content }).catch(() => {
    byId("offline").hidden = false;
    throw new ProblemError(t("Nytka cannot be reached. Check the connection, and try again."));
  });
  byId("offline").hidden = true;
  if (response.status === 401) location.assign("/sign-in");
  if (response.headers.get("content-type") === "application/problem+json") {
    const problem = await response.json();
    throw new ProblemError(problem.detail, problem.status, problem.errors);
  }
  if (!response.ok)
    throw new ProblemError(t("Nytka cannot be reached. Check the connection, and try again."), response.status);
  return response;
}

/**
 * Call the API and return the response's JSON.
 * @param {string} method The HTTP method.
 * @param {string} path The path and query after `/v1/`.
 * @param {unknown} [body] A file, or a value to send as JSON.
 * @param {StringMap} [headers] Headers to add.
 */
export const call = async (method, path, body, headers) => (await send(method, path, body, headers)).json();

/**
 * Send a GET request and return the response's JSON.
 * @param {string} path The path and query after `/v1/`.
 */
export const get = (path) => call("GET", path);

/**
 * Send a POST request and return the response's JSON.
 * @param {string} path The path and query after `/v1/`.
 * @param {unknown} [body] A file, or a value to send as JSON.
 */
export const post = (path, body) => call("POST", path, body);

/**
 * Fetch every page of a list and return all its items.
 * @param {string} path The path and query after `/v1/`.
 */
export async function getAll(path) {
  let page = await get(withQuery(path, { limit: 1000 }));
  const items = page.items;
  while (page.next) {
    page = await get(withQuery(path, { limit: 1000, after: page.next }));
    items.push(...page.items);
  }
  return items;
}

/**
 * Return a `catch` handler that turns one HTTP status into null, and rethrows any other error.
 * @param {number} status The status that only means that there is nothing yet.
 */
export const nullOnStatus = (status) => (/** @type {unknown} */ error) => {
  if (error instanceof ProblemError && error.status === status) return null;
  throw error;
};

/** This holds the idempotency key of each call that has not yet succeeded. @type {Map<string, string>} */
const pendingKeys = new Map();

/**
 * Send a POST request with an Idempotency-Key. A retry after a lost response reuses the key, so it has no second
 * effect.
 * @param {string} path The path and query after `/v1/`.
 * @param {object} body The value to send as JSON.
 */
export async function postIdempotent(path, body) {
  const fingerprint = path + JSON.stringify(body);
  const key = pendingKeys.get(fingerprint) ?? crypto.getRandomValues(new Uint32Array(4)).join("-");
  pendingKeys.set(fingerprint, key);
  const result = await call("POST", path, body, { "Idempotency-Key": key });
  pendingKeys.delete(fingerprint);
  return result;
}

/**
 * Fetch a file from the API and let the browser save it.
 * @param {string} path The path and query after `/v1/`.
 * @param {string} name The name to save the file under.
 */
export async function download(path, name) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await (await send("GET", path)).blob());
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/**
 * Wait for a time.
 * @param {number} milliseconds How long to wait.
 */
export const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
