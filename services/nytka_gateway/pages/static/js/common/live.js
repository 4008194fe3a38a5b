// The user's stream of events, and the parts of a page that follow it.

import { get, Problem, pause } from "./api.js";
import { byId, h, refill } from "./dom.js";
import { complain } from "./notes.js";

const KINDS = [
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

/** @type {Set<(news?: News) => void>} */
const listeners = new Set();
/** @type {EventSource | undefined} */
let stream;

/** With no news: anything may have happened while the stream was shut. @param {News} [news] */
function tell(news) {
  for (const listener of listeners) listener(news);
}

function connect() {
  stream?.close();
  // A browser keeps only six connections to a host, so a tab that is out of sight gives its own up.
  if (document.hidden) return;
  const own = new EventSource("/v1/events/stream?seconds=3600");
  stream = own;
  own.onopen = () => {
    byId("offline").hidden = true;
    tell();
  };
  own.onerror = async () => {
    own.close();
    // A call tells a lost connection from a stream that has run its time, or a session that has.
    await get("me").catch(() => {
      byId("offline").hidden = false;
    });
    await pause(RETRY_MS);
    if (stream === own) connect();
  };
  for (const kind of KINDS) own.addEventListener(`nytka.${kind}.v1`, (event) => tell(JSON.parse(event.data)));
}

export function startListening() {
  document.addEventListener("visibilitychange", connect);
  addEventListener("online", connect);
  // Only trying tells: an open stream may not notice, and a server on this machine needs no network.
  addEventListener("offline", connect);
  connect();
}

/** Work that never overlaps itself: calls made meanwhile come to one more run.
 * @param {() => Promise<unknown>} work */
export function inTurn(work) {
  let wanted = false;
  /** @type {Promise<void> | undefined} */
  let running;
  async function run() {
    try {
      while (wanted) {
        wanted = false;
        await work();
      }
    } finally {
      running = undefined;
    }
  }
  return () => {
    wanted = true;
    running ??= run();
    return running;
  };
}

/** Do the work at each event of these subjects in the visit's timetable, until the user leaves the page.
 * @param {Visit} visit @param {string[]} subjects @param {() => Promise<unknown>} work */
export function follow(visit, subjects, work) {
  /** @param {News} [news] */
  const listener = (news) => {
    if (news && !(subjects.includes(news.type.split(".")[1]) && news.data.timetable === visit.timetable.id)) return;
    // The banner already tells of a lost connection.
    work().catch((error) => (error instanceof Problem && !error.status) || complain(error));
  };
  if (!visit.signal.aborted) listeners.add(listener);
  visit.signal.addEventListener("abort", () => listeners.delete(listener));
}

/** A part of a page that is drawn again at each such event.
 * @param {Visit} visit @param {string[]} subjects @param {(refresh: () => Promise<void>) => Promise<Child>} draw */
export async function living(visit, subjects, draw) {
  const part = h("div", { class: "stack" });
  /** @type {() => Promise<void>} */
  const refresh = inTurn(async () => visit.signal.aborted || refill(part, await draw(refresh)));
  follow(visit, subjects, refresh);
  await refresh();
  return { part, refresh };
}
