// This module holds what the planner is viewing and editing. The graph, the toolbar and the panel all follow it.

import { get, getAll, withQuery } from "../common/api.js";
import { coalesce } from "../common/live.js";
import { NetworkIndex } from "../common/network-index.js";

/**
 * A draft path has been moved by hand and not yet saved. `base` is the revision that it started from.
 * @typedef {{train: string, base: number, calls: Call[], pathCheck?: PathCheck}} DraftPath
 */
/**
 * A closure draft is a closure that is being planned. It has `effects` once it has been previewed.
 * @typedef {{closure: Closure, effects?: AffectedTrain[], note?: string}} ClosureDraft
 */
/**
 * A delay playback is the result of a delay study, shown up to the time `now`.
 * @typedef {{result: Simulation, now: number}} DelayPlayback
 */
/**
 * The previous paths are the calls that each changed train had in an earlier revision.
 * @typedef {{revision: number, calls: Map<string, Call[] | undefined>}} PreviousPaths
 */
/**
 * The scope says what to redraw: everything, the panel and the graph's overlays, or the overlays alone.
 * @typedef {"all" | "panel" | "overlays"} RedrawScope
 */

/**
 * Return whether two paths have the same times.
 * @param {Call[] | undefined} [a]
 * @param {Call[] | undefined} [b]
 */
function sameTimes(a = [], b = []) {
  return (
    a.length === b.length &&
    a.every((call, index) => call.arrival === b[index].arrival && call.departure === b[index].departure)
  );
}

/** This is the state that the parts of the workstation share. Whoever changes it calls `changed`. */
export class WorkstationState {
  date = "";
  /** @type {string[]} */
  stations = [];
  /** @type {Set<string>} */
  hiddenClasses = new Set();
  /** These are the ids of the requests whose paths are offered and not yet booked. @type {Set<string>} */
  offeredRequests = new Set();
  selectedTrain = "";
  /** @type {DraftPath | undefined} */
  draftPath;
  /** @type {ClosureDraft | undefined} */
  closureDraft;
  /** @type {DelayPlayback | undefined} */
  playback;
  /** @type {PreviousPaths | undefined} */
  previousPaths;
  /**
   * This holds each path as it was before a save, and the times that were saved over it.
   * @type {{train: string, calls: Call[], pinned: boolean, base: number, savedTimes: string}[]}
   */
  undoStack = [];
  /** @type {((change: RedrawScope) => void)[]} */
  listeners = [];
  /**
   * The page sets this to a function that selects a train and brings it into view.
   * @type {(train: string) => void}
   */
  revealTrain = () => {};
  /**
   * The page sets this to a function that brings a time range into view.
   * @type {(since: number, until: number) => void}
   */
  frame = () => {};

  /**
   * Create the state, showing the network's first line.
   * @param {PageContext} context The user, timetable and query that the page was opened with.
   * @param {GraphData} graphData The revision or draft to show.
   */
  constructor(context, graphData) {
    this.context = context;
    /** An earlier revision or a build's draft cannot be edited. */
    this.readOnly = context.query.has("revision") || context.query.has("draft");
    this.graphData = graphData;
    this.networkIndex = new NetworkIndex(graphData.network);
    this.entries = new Map(graphData.entries.map((entry) => [entry.train.id, entry]));
    this.stations = graphData.lines[0] ?? [];
  }

  /**
   * Tell the listeners that the state has changed.
   * @param {RedrawScope} scope What must be redrawn.
   */
  changed(scope) {
    for (const listener of this.listeners) listener(scope);
  }

  /**
   * Select a train, and discard any draft path, closure draft or playback.
   * @param {string} train The train's id, or an empty string to select none.
   */
  select(train) {
    Object.assign(this, { selectedTrain: train, draftPath: undefined, closureDraft: undefined, playback: undefined });
    this.changed("panel");
  }

  /**
   * Remember the previous paths of the trains that have changed since an earlier revision.
   * @param {GraphData} earlier The earlier revision.
   */
  compareWith(earlier) {
    const earlierCalls = new Map(earlier.entries.map((entry) => [entry.train.id, entry.path?.calls]));
    /** @type {PreviousPaths["calls"]} */
    const calls = new Map();
    for (const name of new Set([...earlierCalls.keys(), ...this.entries.keys()])) {
      const entry = this.entries.get(name);
      const previousCalls = earlierCalls.has(name)
        ? earlierCalls.get(name)
        : earlierCalls.get(entry?.train.variant_of ?? "");
      if (!sameTimes(previousCalls, entry?.path?.calls)) calls.set(name, previousCalls);
    }
    if (calls.size) this.previousPaths = { revision: earlier.revision, calls };
  }

  /** Move on to the newest revision and the current offers. */
  loadLatest = coalesce(() => this.#load());

  /** Fetch the newest revision and the offers, and redraw if either has changed. */
  async #load() {
    const { base, timetable } = this.context;
    /** @type {[Timetable, PathRequest[]]} */
    const [{ revision }, offered] = await Promise.all([
      get(base),
      getAll(withQuery("requests", { timetable: timetable.id, state: "offered" })),
    ]);
    const earlier = this.graphData;
    const offers = new Set(offered.map(({ id }) => id));
    const sameOffers =
      offers.size === this.offeredRequests.size && offered.every(({ id }) => this.offeredRequests.has(id));
    if (revision === earlier.revision && sameOffers) return;
    if (revision !== earlier.revision) {
      this.graphData = await get(`${base}/graph?revision=${revision}`);
      this.networkIndex = new NetworkIndex(this.graphData.network);
      this.entries = new Map(this.graphData.entries.map((entry) => [entry.train.id, entry]));
      if (earlier.lines.join() !== this.graphData.lines.join()) this.stations = this.graphData.lines[0] ?? [];
      this.compareWith(earlier);
    }
    this.offeredRequests = offers;
    this.changed("all");
  }
}

/**
 * Load the revision or the build's draft that the URL names, or else the newest revision.
 * @param {PageContext} context The user, timetable and query that the page was opened with.
 */
export async function loadState(context) {
  const { base, query } = context;
  const draft = query.get("draft");
  const revision = query.get("revision");
  /** @param {string | number | null} revisionNumber @returns {Promise<GraphData>} */
  const graphDataAt = (revisionNumber) => get(withQuery(`${base}/graph`, { revision: revisionNumber }));
  if (!draft) {
    const state = new WorkstationState(context, await graphDataAt(revision));
    if (Number(revision) > 0) state.compareWith(await graphDataAt(Number(revision) - 1));
    return state;
  }
  const buildUrl = `${base}/builds/${encodeURIComponent(draft)}`;
  /** @type {[Build, Schemas["Scenario"], Schemas["Timetable"]]} */
  const [build, { trains }, { paths }] = await Promise.all([
    get(buildUrl),
    get(`${buildUrl}/scenario`),
    get(`${buildUrl}/paths`),
  ]);
  const earlier = await graphDataAt(build.base);
  const byTrain = new Map(paths.map((path) => [path.train, path]));
  const state = new WorkstationState(context, {
    ...earlier,
    entries: trains.map((train) => ({ train, path: byTrain.get(train.id) })),
  });
  state.compareWith(earlier);
  return state;
}
