// From what is on the desk to what the graph draws.

import { DAY, HOUR, signed } from "../common/time.js";
import { Line } from "../graph/line.js";
import { MOVED_HALO, PENS, penOf } from "../graph/pens.js";
import { Plot } from "../graph/plot.js";

/** @import { Desk } from "./desk.js" */

/** With more changes than this, a halo on each would hide the graph. */
const MOST_HALOS = 40;

/** The day; or in a timetable that does not repeat, the hours that it uses. @param {Desk} desk */
export function hoursOf(desk) {
  const paths = desk.overview.entries.flatMap((entry) => (entry.path ? [entry.path.calls] : []));
  if (desk.railway.daily || !paths.length) return [0, DAY];
  const first = paths.reduce((least, calls) => Math.min(least, calls[0].arrival), Number.POSITIVE_INFINITY);
  return [
    first - HOUR / 2,
    paths.reduce((most, calls) => Math.max(most, calls[calls.length - 1].departure), first) + HOUR / 2,
  ];
}

/** @param {Desk} desk */
export function plotOf(desk) {
  const [since, until] = hoursOf(desk);
  return new Plot(new Line(desk.railway, desk.stations), desk.date, [since - DAY / 2, until + DAY]);
}

/** @param {Desk} desk @param {Entry} entry @returns {Pen} */
function penFor(desk, entry) {
  if (desk.offers.has(entry.request ?? "")) return PENS.offer;
  const pen = entry.catalogue ? PENS.catalogue : penOf(desk.railway.classes, entry.train.class);
  const moved = desk.before?.calls.has(entry.train.id) && desk.before.calls.size <= MOST_HALOS;
  return moved ? { ...pen, halo: MOVED_HALO } : pen;
}

/** What changes only with the revision and the filters. @param {Desk} desk @param {Plot} plot */
export function threadsOf(desk, plot) {
  return desk.overview.entries
    .filter((entry) => !desk.hiddenClasses.has(entry.train.class))
    .flatMap((entry) => (entry.path ? plot.threads(entry.train, entry.path.calls, penFor(desk, entry)) : []))
    .sort((a, b) => Number(Boolean(a.pen.halo)) - Number(Boolean(b.pen.halo)));
}

/** What lies over and under those. @param {Desk} desk @param {Plot} plot @returns {Omit<Scene, "threads">} */
export function marksOf(desk, plot) {
  const { entries, sketch, works, spread, overview } = desk;
  /** @param {string} id @returns {Dated & {id: string}} */
  const trainOf = (id) => entries.get(id)?.train ?? { id };
  /** @param {string} id @param {Call[] | undefined} calls @param {Pen} pen */
  const draw = (id, calls, pen) => (calls ? plot.threads(trainOf(id), calls, pen) : []);
  /** @param {string} id */
  const planned = (id) => entries.get(id)?.path?.calls;
  const faults = [...overview.faults, ...(sketch?.appraisal?.faults ?? [])];
  const marks = {
    over: sketch
      ? draw(sketch.train, sketch.calls, PENS.drawn)
      : spread
        ? []
        : draw(desk.chosen, planned(desk.chosen), PENS.chosen),
    under: [...(desk.before?.calls ?? [])].flatMap(([id, calls]) => draw(id, calls, PENS.former)),
    closures: [...(overview.network.closures ?? []), ...(works ? [works.closure] : [])].flatMap((own) =>
      plot.closure(own),
    ),
    conflicts: faults.flatMap((fault) => plot.conflict(fault, trainOf(fault.trains[0]))),
    lifted: sketch?.train,
    dimmed: Boolean(spread || works?.effects?.length),
  };
  if (marks.dimmed) marks.under = [];
  if (sketch) marks.under.push(...draw(sketch.train, planned(sketch.train), PENS.former));
  for (const { train, path } of works?.effects ?? []) {
    marks.under.push(...draw(train, planned(train), PENS.former));
    marks.over.push(...draw(train, path?.calls, PENS.late));
  }
  // Their times count from the midnight of the day shown, whichever day they began on.
  for (const { planned: plan, actual } of spread?.result.late_runs ?? []) {
    const late = actual.calls[actual.calls.length - 1].arrival - plan.calls[plan.calls.length - 1].arrival;
    const label = late > 0 ? `${actual.train} ${signed(late)}` : actual.train;
    marks.under.push(...plot.run(plan.train, plan.calls, PENS.former, [0]));
    marks.over.push(
      ...plot.run(actual.train, actual.calls, PENS.late, [0], label).map((own) => ({ ...own, until: spread?.now })),
    );
  }
  return marks;
}
