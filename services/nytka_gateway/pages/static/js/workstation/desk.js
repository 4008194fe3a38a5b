// What the planner is looking at and working on. The graph, the toolbar and the panel all follow it.

import { all, get, withQuery } from "../common/api.js";
import { inTurn } from "../common/live.js";
import { Railway } from "../common/railway.js";

/** @typedef {{train: string, base: number, calls: Call[], appraisal?: Appraisal}} Sketch A path moved by hand, and not saved. */
/** @typedef {{closure: Closure, effects?: Effect[], note?: string}} Works A closure that is being planned. */
/** @typedef {{result: Simulation, now: number}} Spread A study of delay, played up to a time. */
/** @typedef {{revision: number, calls: Map<string, Call[] | undefined>}} Before How the paths that changed used to run. */
/** @typedef {"sheet" | "panel" | "marks"} Change Each needs less to be drawn again than the one before. */

/** @param {Call[] | undefined} a @param {Call[] | undefined} b */
function sameTimes(a = [], b = []) {
  return (
    a.length === b.length &&
    a.every((call, index) => call.arrival === b[index].arrival && call.departure === b[index].departure)
  );
}

export class Desk {
  date = "";
  /** @type {string[]} */
  stations = [];
  /** @type {Set<string>} */
  hiddenClasses = new Set();
  /** Of the requests whose paths are only offered. @type {Set<string>} */
  offers = new Set();
  chosen = "";
  /** @type {Sketch | undefined} */
  sketch;
  /** @type {Works | undefined} */
  works;
  /** @type {Spread | undefined} */
  spread;
  /** @type {Before | undefined} */
  before;
  /** Paths as they were before each save.
   * @type {{train: string, calls: Call[], pinned: boolean, base: number, saved: string}[]} */
  undoable = [];
  /** @type {((change: Change) => void)[]} */
  watchers = [];
  /** Choose a train, and bring it into sight. The page sets this and the next. @type {(train: string) => void} */
  find = () => {};
  /** @type {(since: number, until: number) => void} */
  frame = () => {};

  /** @param {Visit} visit @param {Overview} overview */
  constructor(visit, overview) {
    this.visit = visit;
    /** An earlier revision or a draft is only looked at. */
    this.frozen = visit.query.has("revision") || visit.query.has("draft");
    this.overview = overview;
    this.railway = new Railway(overview.network);
    this.entries = new Map(overview.entries.map((entry) => [entry.train.id, entry]));
    this.stations = overview.lines[0] ?? [];
  }

  /** @param {Change} change */
  changed(change) {
    for (const watcher of this.watchers) watcher(change);
  }

  /** @param {string} train */
  choose(train) {
    Object.assign(this, { chosen: train, sketch: undefined, works: undefined, spread: undefined });
    this.changed("panel");
  }

  /** @param {Overview} earlier */
  compareWith(earlier) {
    const old = new Map(earlier.entries.map((entry) => [entry.train.id, entry.path?.calls]));
    /** @type {Before["calls"]} */
    const calls = new Map();
    for (const name of new Set([...old.keys(), ...this.entries.keys()])) {
      const entry = this.entries.get(name);
      const had = old.has(name) ? old.get(name) : old.get(entry?.train.variant_of ?? "");
      if (!sameTimes(had, entry?.path?.calls)) calls.set(name, had);
    }
    if (calls.size) this.before = { revision: earlier.revision, calls };
  }

  /** Go on to the newest revision. */
  catchUp = inTurn(() => this.#load());

  async #load() {
    const { base, timetable } = this.visit;
    /** @type {[Timetable, PathRequest[]]} */
    const [{ revision }, offered] = await Promise.all([
      get(base),
      all(withQuery("requests", { timetable: timetable.id, state: "offered" })),
    ]);
    const [earlier, offers] = [this.overview, new Set(offered.map(({ id }) => id))];
    const sameOffers = offers.size === this.offers.size && offered.every(({ id }) => this.offers.has(id));
    if (revision === earlier.revision && sameOffers) return;
    if (revision !== earlier.revision) {
      this.overview = await get(`${base}/graph?revision=${revision}`);
      this.railway = new Railway(this.overview.network);
      this.entries = new Map(this.overview.entries.map((entry) => [entry.train.id, entry]));
      if (earlier.lines.join() !== this.overview.lines.join()) this.stations = this.overview.lines[0] ?? [];
      this.compareWith(earlier);
    }
    this.offers = offers;
    this.changed("sheet");
  }
}

/** @param {Visit} visit */
export async function openDesk(visit) {
  const { base, query } = visit;
  const [draft, revision] = [query.get("draft"), query.get("revision")];
  /** @param {string | number | null} number @returns {Promise<Overview>} */
  const overviewAt = (number) => get(withQuery(`${base}/graph`, { revision: number }));
  if (!draft) {
    const desk = new Desk(visit, await overviewAt(revision));
    if (Number(revision) > 0) desk.compareWith(await overviewAt(Number(revision) - 1));
    return desk;
  }
  const own = `${base}/builds/${encodeURIComponent(draft)}`;
  /** @type {[Build, {trains: Train[]}, {paths: TrainPath[]}]} */
  const [build, { trains }, { paths }] = await Promise.all([get(own), get(`${own}/scenario`), get(`${own}/paths`)]);
  const [earlier, byTrain] = [await overviewAt(build.base), new Map(paths.map((path) => [path.train, path]))];
  const desk = new Desk(visit, {
    ...earlier,
    entries: trains.map((train) => ({ train, path: byTrain.get(train.id) })),
  });
  desk.compareWith(earlier);
  return desk;
}
