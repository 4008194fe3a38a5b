// This module finds the path under the pointer.

import { isInView } from "./paint-threads.js";

/** @import { Viewport } from "./viewport.js" */

const HIT_RADIUS_PX = 6;

/**
 * Return the distance from the point (x, y) to the stroke from the origin to (dx, dy).
 * @param {number} x
 * @param {number} y
 * @param {number} dx
 * @param {number} dy
 */
function distanceToStroke(x, y, dx, dy) {
  const fraction = Math.max(0, Math.min(1, (x * dx + y * dy) / (dx * dx + dy * dy || 1)));
  return Math.hypot(x - fraction * dx, y - fraction * dy);
}

/**
 * Return the thread nearest to a point, with its nearest call, or undefined if none is close.
 * @param {Viewport} viewport The part of the graph that is in view.
 * @param {Thread[]} threads The threads to search.
 * @param {number} x Pixels from the left of the canvas.
 * @param {number} y Pixels from the top of the canvas.
 * @returns {Hit | undefined}
 */
export function findHit(viewport, threads, x, y) {
  const [since, until] = [viewport.timeAt(x - HIT_RADIUS_PX), viewport.timeAt(x + HIT_RADIUS_PX)];
  let bestDistance = HIT_RADIUS_PX;
  /** @type {Hit | undefined} */
  let best;
  for (const thread of threads.filter((candidate) => candidate.train && isInView(viewport, candidate))) {
    const { times, positions, offset, calls } = thread;
    for (let index = 0; index < times.length - 1 && times[index] + offset <= until; index++) {
      if (times[index + 1] + offset < since) continue;
      const [x0, y0] = [viewport.x(times[index] + offset), viewport.y(positions[index])];
      const [x1, y1] = [viewport.x(times[index + 1] + offset), viewport.y(positions[index + 1])];
      const distance = distanceToStroke(x - x0, y - y0, x1 - x0, y1 - y0);
      if (distance >= bestDistance) continue;
      const point = Math.abs(y - y0) <= Math.abs(y - y1) ? index : index + 1;
      const call = calls[Math.floor(point / 2)];
      // Where stations are drawn close together, every point is near one, so only a stop counts as a station.
      const stationIsDistinct = Math.abs(y1 - y0) > 5 * HIT_RADIUS_PX || call.departure > call.arrival;
      bestDistance = distance;
      best = {
        thread,
        call,
        atStation: stationIsDistinct && Math.abs(y - viewport.y(positions[point])) < HIT_RADIUS_PX - 2,
      };
    }
  }
  return best;
}
