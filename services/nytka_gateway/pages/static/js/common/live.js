// This module listens to the user's event stream, and redraws the parts of a page that depend on it.

import { get, ProblemError, sleep } from "./api.js";
import { byId, h, refill } from "./dom.js";
import { language } from "./i18n.js";
import { showError } from "./toasts.js";

const EVENT_TYPES = [
  "request.filed",
  "request.altered",
  "request.answered",
  "request.booked",
  "request.withdrawn",
  "infrastructure.changed",
  "timetable.revised",
  "build.changed",
  "study.finished",
  "flow-plan.issued",
];
const RETRY_MS = 2000;

/** @type {Set<(event?: FeedEvent) => void>} */
const listeners = new Set();
/** @type {EventSource | undefined} */
let stream;

/**
 * Pass an event to every listener. No event means that the stream has just opened, so anything may have changed.
 * @param {FeedEvent} [event]
 */
function notifyListeners(event) {
  for (const listener of listeners) listener(event);
}

/** Open the event stream, replacing any earlier one. */
function connect() {
  stream?.close();
  // A browser keeps only six connections to a host, so a hidden tab gives up its connection.
  if (document.hidden) return;
  // An EventSource cannot set headers, so it asks for its language in the query.
  const source = new EventSource(`/v1/events/stream?seconds=3600&language=${language}`);
  stream = source;
  source.onopen = () => {
    byId("offline").hidden = true;
    notifyListeners();
  };
  source.onerror = async () => {
    source.close();
    // An ordinary call shows whether the connection was lost, the session expired or the stream just ended.
    await get("me").catch(() => {
      byId("offline").hidden = false;
    });
    await sleep(RETRY_MS);
    if (stream === source) connect();
  };
  for (const type of EVENT_TYPES)
    source.addEventListener(`nytka.${type}.v1`, (event) => notifyListeners(JSON.parse(event.data)));
}

/** Open the event stream, and reopen it whenever the tab's visibility or the network changes. */
export function startListening() {
  document.addEventListener("visibilitychange", connect);
  addEventListener("online", connect);
  // Only a new attempt is reliable: an open stream may not notice, and a local server needs no network.
  addEventListener("offline", connect);
  connect();
}

/**
 * Wrap an action so that it never overlaps itself. Any number of calls made during a run cause one more run.
 * @param {() => Promise<unknown>} action The action to wrap.
 */
export function coalesce(action) {
  let runRequested = false;
  /** @type {Promise<void> | undefined} */
  let running;
  async function run() {
    try {
      while (runRequested) {
        runRequested = false;
        await action();
      }
    } finally {
      running = undefined;
    }
  }
  return () => {
    runRequested = true;
    running ??= run();
    return running;
  };
}

/**
 * Run an action at each event about the page's timetable, until the user leaves the page.
 * @param {PageContext} context The user, timetable and query that the page was opened with.
 * @param {string[]} subjects The subjects of the events, such as "request" for `nytka.request.filed.v1`.
 * @param {() => Promise<unknown>} action The action to run.
 */
export function subscribe(context, subjects, action) {
  /** @param {FeedEvent} event */
  const isRelevant = ({ type, data }) =>
    subjects.includes(type.split(".")[1]) && data.timetable === context.timetable.id;
  /** @param {FeedEvent} [event] */
  const listener = (event) => {
    if (event && !isRelevant(event)) return;
    action().catch((error) => {
      // The offline banner already reports a lost connection.
      const connectionLost = error instanceof ProblemError && !error.status;
      if (!connectionLost) showError(error);
    });
  };
  if (!context.signal.aborted) listeners.add(listener);
  context.signal.addEventListener("abort", () => listeners.delete(listener));
}

/**
 * Build an element that is redrawn at each event about the page's timetable, and return it with its refresh function.
 * @param {PageContext} context The user, timetable and query that the page was opened with.
 * @param {string[]} subjects The subjects of the events, such as "request" for `nytka.request.filed.v1`.
 * @param {(refresh: () => Promise<void>) => Promise<Child>} render Builds the content, given the refresh function.
 */
export async function liveRegion(context, subjects, render) {
  const element = h("div", { class: "stack" });
  /** @type {() => Promise<void>} */
  const refresh = coalesce(async () => {
    if (!context.signal.aborted) refill(element, await render(refresh));
  });
  subscribe(context, subjects, refresh);
  await refresh();
  return { element, refresh };
}
