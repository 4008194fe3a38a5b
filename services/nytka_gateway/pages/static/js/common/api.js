// Calls to the public API, as the signed-in user.

import { byId, meta } from "./dom.js";
import { t } from "./words.js";

export class Problem extends Error {
  /** @param {string} detail @param {number} status @param {Slip[]} slips */
  constructor(detail, status = 0, slips = []) {
    super(detail);
    this.status = status;
    this.slips = slips;
  }
}

/** An address with its query. Empty values are left out.
 * @param {string} path @param {Record<string, string | number | null | undefined | string[]>} values */
export function withQuery(path, values) {
  const query = new URLSearchParams();
  for (const [name, value] of Object.entries(values)) {
    for (const own of [value ?? []].flat()) if (own !== "") query.append(name, String(own));
  }
  return query.size ? `${path}${path.includes("?") ? "&" : "?"}${query}` : path;
}

/** @param {string} method @param {string} path @param {unknown} [body] @param {Values} [more] */
export async function send(method, path, body, more) {
  const headers = { "X-CSRF-Token": meta("proof"), Prefer: "problems-as-200", ...more };
  const content = body instanceof Blob ? body : JSON.stringify(body);
  const response = await fetch(`/v1/${path}`, { method, headers, body: content }).catch(() => {
    byId("offline").hidden = false;
    throw new Problem(t("Nytka cannot be reached. Check the connection, and try again."));
  });
  byId("offline").hidden = true;
  if (response.status === 401) location.assign("/sign-in");
  if (response.headers.get("content-type") === "application/problem+json") {
    const problem = await response.json();
    throw new Problem(problem.detail, problem.status, problem.errors);
  }
  if (!response.ok)
    throw new Problem(t("Nytka cannot be reached. Check the connection, and try again."), response.status);
  return response;
}

/** @param {string} method @param {string} path @param {unknown} [body] @param {Values} [headers] */
export const call = async (method, path, body, headers) => (await send(method, path, body, headers)).json();

/** @param {string} path */
export const get = (path) => call("GET", path);

/** @param {string} path @param {unknown} [body] */
export const post = (path, body) => call("POST", path, body);

/** Every page of a list. @param {string} path */
export async function all(path) {
  let page = await get(withQuery(path, { limit: 1000 }));
  const items = page.items;
  while (page.next) {
    page = await get(withQuery(path, { limit: 1000, after: page.next }));
    items.push(...page.items);
  }
  return items;
}

/** For `catch`, where that status only means that there is nothing yet. @param {number} status */
export const absent = (status) => (/** @type {unknown} */ error) => {
  if (error instanceof Problem && error.status === status) return null;
  throw error;
};

/** @type {Map<string, string>} */
const unanswered = new Map();

/** File something once: sent again after a lost answer, it has the same Idempotency-Key.
 * @param {string} path @param {object} body */
export async function file(path, body) {
  const what = path + JSON.stringify(body);
  const key = unanswered.get(what) ?? crypto.getRandomValues(new Uint32Array(4)).join("-");
  unanswered.set(what, key);
  const filed = await call("POST", path, body, { "Idempotency-Key": key });
  unanswered.delete(what);
  return filed;
}

/** @param {string} path @param {string} name */
export async function download(path, name) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await (await send("GET", path)).blob());
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** @param {number} milliseconds */
export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
