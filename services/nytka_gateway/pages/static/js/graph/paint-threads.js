// This module paints the paths, their train numbers and their minute digits.

import { FONT } from "./paint-grid.js";

/** @import { Viewport } from "./viewport.js" */

/** A point that is no further than this from the last one drawn cannot be told from it, and is skipped. */
const MIN_STEP_PX = 8;

/**
 * Return whether a thread's bounding box overlaps the view.
 * @param {Viewport} viewport The part of the graph that is in view.
 * @param {Thread} thread The thread to test.
 */
export function isInView(viewport, { times, positions, offset, until = Number.POSITIVE_INFINITY }) {
  const last = times.length - 1;
  if (times[0] + offset > Math.min(until, viewport.until) || times[last] + offset < viewport.since) return false;
  return (
    viewport.y(Math.max(positions[0], positions[last])) >= 0 &&
    viewport.y(Math.min(positions[0], positions[last])) <= viewport.height
  );
}

/**
 * Set the canvas's current path to the part of a thread that is in view.
 * @param {CanvasRenderingContext2D} ctx
 * @param {Viewport} viewport
 * @param {Thread} thread
 */
function trace(ctx, viewport, { times, positions, offset, until = Number.POSITIVE_INFINITY }) {
  const { pixelsPerSecond, pixelsPerPosition } = viewport;
  const [x0, y0] = [viewport.x(offset), viewport.y(0)];
  const since = viewport.since - offset;
  const end = Math.min(until, viewport.until) - offset;
  let index = 0;
  while (times[index + 1] < since) index++;
  let [lastX, lastY] = [x0 + times[index] * pixelsPerSecond, y0 + positions[index] * pixelsPerPosition];
  ctx.beginPath();
  ctx.moveTo(lastX, lastY);
  for (index++; index < times.length; index++) {
    if (times[index] > end) {
      const fraction = (end - times[index - 1]) / (times[index] - times[index - 1]);
      ctx.lineTo(
        x0 + end * pixelsPerSecond,
        y0 + (positions[index - 1] + fraction * (positions[index] - positions[index - 1])) * pixelsPerPosition,
      );
      return;
    }
    const x = x0 + times[index] * pixelsPerSecond;
    const y = y0 + positions[index] * pixelsPerPosition;
    const arrivalIndex = index - (index % 2);
    const isVisibleStop = (times[arrivalIndex + 1] - times[arrivalIndex]) * pixelsPerSecond > 1;
    const isLast = index === times.length - 1;
    if (isVisibleStop || isLast || Math.abs(x - lastX) + Math.abs(y - lastY) > MIN_STEP_PX) {
      ctx.lineTo(x, y);
      lastX = x;
      lastY = y;
    }
  }
}

/**
 * Paint threads in their line styles.
 * @param {CanvasRenderingContext2D} ctx The canvas to paint on.
 * @param {Viewport} viewport The part of the graph that is in view.
 * @param {Thread[]} threads The threads to paint.
 * @param {boolean} [crowded] Whether to use hairlines, which take less room and are far quicker to draw.
 */
export function paintThreads(ctx, viewport, threads, crowded = false) {
  ctx.lineJoin = "bevel";
  for (const thread of threads) {
    const { colour, width, dash = [], halo } = thread.style;
    trace(ctx, viewport, thread);
    if (halo) {
      ctx.setLineDash([]);
      ctx.strokeStyle = halo;
      ctx.lineWidth = width + (crowded ? 2 : 6);
      ctx.stroke();
    }
    ctx.setLineDash(dash);
    ctx.strokeStyle = colour;
    ctx.lineWidth = crowded && !halo ? 1 / devicePixelRatio : width;
    ctx.stroke();
  }
  ctx.setLineDash([]);
}

/**
 * Paint each train's number along its thread, at the first place in view that no other number has taken.
 * @param {CanvasRenderingContext2D} ctx The canvas to paint on.
 * @param {Viewport} viewport The part of the graph that is in view.
 * @param {Thread[]} threads The threads to paint.
 */
export function paintNumbers(ctx, viewport, threads) {
  /** @type {Point[]} */
  const labelCentres = [];
  Object.assign(ctx, {
    font: `11px ${FONT}`,
    textAlign: "left",
    textBaseline: "bottom",
    strokeStyle: "#fffefb",
    lineWidth: 3,
  });
  for (const { label, times, positions, offset, style, until } of threads) {
    if (!label) continue;
    const length = 6.5 * label.length;
    for (let index = 1; index < times.length - 1; index += 2) {
      const [x, y] = [viewport.x(times[index] + offset), viewport.y(positions[index])];
      const angle = Math.atan2(viewport.y(positions[index + 1]) - y, viewport.x(times[index + 1] + offset) - x);
      const inside =
        x > viewport.marginLeft && x < viewport.width - 30 && y > viewport.headerHeight && y < viewport.height;
      const labelEndY = y + Math.sin(angle) * (length + 10);
      if (!inside || labelEndY < viewport.headerHeight || labelEndY > viewport.height) continue;
      if (times[index] + offset > (until ?? viewport.until)) continue;
      const labelCentreY = (y + labelEndY) / 2;
      if (labelCentres.some(([otherX, otherY]) => Math.abs(otherX - x) < 15 && Math.abs(otherY - labelCentreY) < 42))
        continue;
      labelCentres.push([x, labelCentreY]);
      ctx.save();
      ctx.translate(x, y);
      ctx.rotate(angle);
      ctx.fillStyle = style.colour;
      ctx.strokeText(label, 8, -2);
      ctx.fillText(label, 8, -2);
      ctx.restore();
      break;
    }
  }
}

/**
 * Paint the last digit of each arrival and departure minute in the acute angle, as on a paper graph.
 * @param {CanvasRenderingContext2D} ctx The canvas to paint on.
 * @param {Viewport} viewport The part of the graph that is in view.
 * @param {Thread[]} threads The threads to paint.
 */
export function paintMinutes(ctx, viewport, threads) {
  Object.assign(ctx, { font: `10px ${FONT}`, textBaseline: "middle" });
  for (const { times, positions, offset, style, until = viewport.until } of threads) {
    const direction = positions[positions.length - 1] > positions[0] ? 1 : -1;
    ctx.fillStyle = style.colour;
    times.forEach((time, index) => {
      const isDeparture = index % 2 === 1;
      if (time + offset < viewport.since || time + offset > until) return;
      // A train that passes without stopping gets one digit, at its departure.
      if (!isDeparture && time === times[index + 1]) return;
      ctx.textAlign = isDeparture ? "right" : "left";
      const digit = ((Math.floor(time / 60) % 10) + 10) % 10;
      ctx.fillText(
        `${digit}`,
        viewport.x(time + offset) + (isDeparture ? -1 : 1),
        viewport.y(positions[index]) + (isDeparture ? 7 : -6) * direction,
      );
    });
  }
}
