// Moving a path by hand. It is a sketch, checked as it moves, until the planner saves it.

import { call, post } from "../common/api.js";
import { inTurn } from "../common/live.js";
import { complain, note } from "../common/notes.js";
import { t } from "../common/words.js";

/** @import { Desk } from "./desk.js" */

/** @param {Desk} desk @param {Entry | undefined} entry */
export const isMovable = (desk, entry) => !desk.frozen && Boolean(entry?.path) && !entry?.train.fixed;

/** The chosen train's sketch, begun if there is none. @param {Desk} desk */
function sketchOf(desk) {
  desk.sketch ??= {
    train: desk.chosen,
    base: desk.overview.revision,
    calls: desk.entries.get(desk.chosen)?.path?.calls ?? [],
  };
  return desk.sketch;
}

/** Have a sketch checked, moved by so much: all of it, or from a station on.
 * @param {Desk} desk @param {number} seconds @param {string} [station] @param {Call[]} [from] */
export async function move(desk, seconds, station, from) {
  const sketch = sketchOf(desk);
  /** @type {Appraisal} */
  const appraisal = await post(`${desk.visit.base}/path-checks`, {
    train: sketch.train,
    calls: from ?? sketch.calls,
    seconds,
    station,
  });
  if (desk.sketch !== sketch) return;
  Object.assign(sketch, { calls: appraisal.calls, appraisal });
  desk.changed("panel");
}

/** @param {Desk} desk @param {Hit} hit @param {number} grabbed @returns {Drag} */
export function dragPath(desk, hit, grabbed) {
  const sketch = sketchOf(desk);
  const [from, { step }] = [sketch.calls, desk.railway];
  const index = from.findIndex((own) => own.station === hit.call.station);
  const station = hit.atStation && index > 0 && index < from.length - 1 ? hit.call.station : undefined;
  let seconds = 0;
  const check = inTurn(() => move(desk, seconds, station, from));
  return {
    move(time) {
      const wanted = Math.round((time - grabbed) / step) * step;
      if (wanted === seconds || desk.sketch !== sketch) return;
      seconds = wanted;
      // A whole path follows the pointer at once. A stop needs the supplements, which come with the check.
      if (!station)
        sketch.calls = from.map((own) => ({
          ...own,
          arrival: own.arrival + seconds,
          departure: own.departure + seconds,
        }));
      desk.changed("marks");
      check().catch(complain);
    },
    end() {
      if (!seconds && desk.sketch === sketch) check().catch(complain);
    },
  };
}

/** @param {Desk} desk */
export async function threadNear(desk) {
  const { train, calls } = sketchOf(desk);
  const path = await post(`${desk.visit.base}/path-proposals`, { train, calls });
  if (desk.sketch?.train === train) await move(desk, 0, undefined, path.calls);
}

/** `base` has it refused if another planner has changed the train since.
 * @param {Desk} desk @param {string} train @param {{calls?: Call[], pinned: boolean, base: number}} wanted @returns {Promise<number>} */
const put = async (desk, train, wanted) =>
  (await call("PUT", `${desk.visit.base}/paths/${encodeURIComponent(train)}`, wanted)).revision;

/** @param {Call[]} calls */
const timesOf = (calls) => calls.map(({ arrival, departure }) => [arrival, departure]).join();

/** Save the sketch, or with none only pin or unpin the path. @param {Desk} desk @param {boolean} pinned */
export async function save(desk, pinned) {
  const [train, entry, { sketch }] = [desk.chosen, desk.entries.get(desk.chosen), desk];
  const base = await put(desk, train, { calls: sketch?.calls, pinned, base: sketch?.base ?? desk.overview.revision });
  if (entry?.path)
    desk.undoable.push({
      train,
      calls: entry.path.calls,
      pinned: Boolean(entry.pinned),
      base,
      saved: timesOf(sketch?.calls ?? entry.path.calls),
    });
  desk.sketch = undefined;
  await desk.catchUp();
  desk.changed("panel");
  note(t("Saved as revision {0}.", base));
}

/** Drop the sketch, or else take back this planner's last saved change. @param {Desk} desk */
export async function undo(desk) {
  if (desk.sketch) return desk.choose(desk.chosen);
  const last = desk.undoable.pop();
  if (!last) return;
  try {
    const { train, calls, pinned, base } = last;
    const revision = await put(desk, train, { calls, pinned, base });
    const earlier = desk.undoable.findLast((own) => own.train === train);
    // If nobody came between the two changes, the earlier one may now be taken back from here.
    if (earlier && earlier.saved === timesOf(calls)) earlier.base = revision;
    await desk.catchUp();
    note(t("The change to train {0} is undone.", train));
  } finally {
    desk.changed("panel");
  }
}
