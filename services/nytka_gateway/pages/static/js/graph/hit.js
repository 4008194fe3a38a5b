// Which path is under the pointer.

import { inSight } from "./paint-threads.js";

/** @import { View } from "./view.js" */

const NEAR = 6;

/** @param {number} x @param {number} y @param {number} dx @param {number} dy From a point to a stroke from the origin. */
function distance(x, y, dx, dy) {
  const part = Math.max(0, Math.min(1, (x * dx + y * dy) / (dx * dx + dy * dy || 1)));
  return Math.hypot(x - part * dx, y - part * dy);
}

/** @param {View} view @param {Thread[]} threads @param {number} x @param {number} y @returns {Hit | undefined} */
export function hitAmong(view, threads, x, y) {
  const [since, until] = [view.timeAt(x - NEAR), view.timeAt(x + NEAR)];
  let [least, best] = [NEAR, /** @type {Hit | undefined} */ (undefined)];
  for (const thread of threads.filter((own) => own.train && inSight(view, own))) {
    const { times, depths, offset, calls } = thread;
    for (let index = 0; index < times.length - 1 && times[index] + offset <= until; index++) {
      if (times[index + 1] + offset < since) continue;
      const [x0, y0, y1] = [view.x(times[index] + offset), view.y(depths[index]), view.y(depths[index + 1])];
      const away = distance(x - x0, y - y0, view.x(times[index + 1] + offset) - x0, y1 - y0);
      if (away >= least) continue;
      const point = Math.abs(y - y0) <= Math.abs(y - y1) ? index : index + 1;
      const call = calls[point >> 1];
      // Where stations are close, any place on a path is near one. Then only a stay counts as being at it.
      const roomy = Math.abs(y1 - y0) > 5 * NEAR || call.departure > call.arrival;
      least = away;
      best = { thread, call, atStation: roomy && Math.abs(y - view.y(depths[point])) < NEAR - 2 };
    }
  }
  return best;
}
