// The paths themselves, their numbers and their minutes.

import { FONT } from "./paint-sheet.js";

/** @import { View } from "./view.js" */
/** @typedef {CanvasRenderingContext2D} Ink */

/** Closer than this, in pixels, stations cannot be told apart, and a path skips some. */
const GRAIN = 4;

/** @param {View} view @param {Thread} thread */
export function inSight(view, { times, depths, offset, until = Number.POSITIVE_INFINITY }) {
  const last = times.length - 1;
  if (times[0] + offset > Math.min(until, view.until) || times[last] + offset < view.since) return false;
  return view.y(Math.max(depths[0], depths[last])) >= 0 && view.y(Math.min(depths[0], depths[last])) <= view.height;
}

/** @param {Ink} ink @param {View} view @param {Thread} thread */
function trace(ink, view, { times, depths, offset, until = Number.POSITIVE_INFINITY }) {
  const [x0, y0, perSecond, perDepth] = [view.x(offset), view.y(0), view.perSecond, view.perDepth];
  const [since, end] = [view.since - offset, Math.min(until, view.until) - offset];
  let index = 0;
  while (times[index + 1] < since) index++;
  let [lastX, lastY] = [x0 + times[index] * perSecond, y0 + depths[index] * perDepth];
  ink.beginPath();
  ink.moveTo(lastX, lastY);
  for (index++; index < times.length; index++) {
    if (times[index] > end) {
      const part = (end - times[index - 1]) / (times[index] - times[index - 1]);
      ink.lineTo(
        x0 + end * perSecond,
        y0 + (depths[index - 1] + part * (depths[index] - depths[index - 1])) * perDepth,
      );
      return;
    }
    const x = x0 + times[index] * perSecond;
    const y = y0 + depths[index] * perDepth;
    const stays = (times[index | 1] - times[index & ~1]) * perSecond > 1;
    if (stays || index === times.length - 1 || Math.abs(x - lastX) + Math.abs(y - lastY) > 2 * GRAIN) {
      ink.lineTo(x, y);
      lastX = x;
      lastY = y;
    }
  }
}

/** In a crowd all are hairlines, which are far quicker to draw, and all that there is room for.
 * @param {Ink} ink @param {View} view @param {Thread[]} threads */
export function paintThreads(ink, view, threads, crowded = false) {
  ink.lineJoin = "bevel";
  for (const thread of threads) {
    const { colour, width, dash = [], halo } = thread.pen;
    trace(ink, view, thread);
    if (halo) {
      ink.setLineDash([]);
      ink.strokeStyle = halo;
      ink.lineWidth = width + (crowded ? 2 : 6);
      ink.stroke();
    }
    ink.setLineDash(dash);
    ink.strokeStyle = colour;
    ink.lineWidth = crowded && !halo ? 1 / devicePixelRatio : width;
    ink.stroke();
  }
  ink.setLineDash([]);
}

/** Along each thread, at the first place in sight that no other number has taken.
 * @param {Ink} ink @param {View} view @param {Thread[]} threads */
export function paintNumbers(ink, view, threads) {
  /** @type {Point[]} */
  const taken = [];
  Object.assign(ink, {
    font: `11px ${FONT}`,
    textAlign: "left",
    textBaseline: "bottom",
    strokeStyle: "#fffefb",
    lineWidth: 3,
  });
  for (const { label, times, depths, offset, pen, until } of threads) {
    const length = 6.5 * label.length;
    for (let index = 1; label && index < times.length - 1; index += 2) {
      const [x, y] = [view.x(times[index] + offset), view.y(depths[index])];
      const angle = Math.atan2(view.y(depths[index + 1]) - y, view.x(times[index + 1] + offset) - x);
      const inside = x > view.left && x < view.width - 30 && y > view.head && y < view.height;
      const tip = y + Math.sin(angle) * (length + 10);
      if (!inside || tip < view.head || tip > view.height || times[index] + offset > (until ?? view.until)) continue;
      const middle = (y + tip) / 2;
      if (taken.some(([a, b]) => Math.abs(a - x) < 15 && Math.abs(b - middle) < 42)) continue;
      taken.push([x, middle]);
      ink.save();
      ink.translate(x, y);
      ink.rotate(angle);
      ink.fillStyle = pen.colour;
      ink.strokeText(label, 8, -2);
      ink.fillText(label, 8, -2);
      ink.restore();
      break;
    }
  }
}

/** The last digit of each minute, in the acute angle, as on a paper graph.
 * @param {Ink} ink @param {View} view @param {Thread[]} threads */
export function paintMinutes(ink, view, threads) {
  Object.assign(ink, { font: `10px ${FONT}`, textBaseline: "middle" });
  for (const { times, depths, offset, pen, until = view.until } of threads) {
    const down = depths[depths.length - 1] > depths[0] ? 1 : -1;
    ink.fillStyle = pen.colour;
    times.forEach((time, index) => {
      const leaves = index % 2 === 1;
      if (time + offset < view.since || time + offset > until || (!leaves && time === times[index + 1])) return;
      ink.textAlign = leaves ? "right" : "left";
      const digit = ((Math.floor(time / 60) % 10) + 10) % 10;
      ink.fillText(
        `${digit}`,
        view.x(time + offset) + (leaves ? -1 : 1),
        view.y(depths[index]) + (leaves ? 7 : -6) * down,
      );
    });
  }
}
