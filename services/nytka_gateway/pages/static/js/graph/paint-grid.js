// This module paints everything but the paths: the grid of hours and stations, the margins, closures and conflicts.

import { DAY, formatTime, HOUR } from "../common/time.js";
import { CONFLICT_COLOUR } from "./line-styles.js";

/** @import { DistanceAxis } from "./distance-axis.js" */
/** @import { Viewport } from "./viewport.js" */

export const FONT = "system-ui, sans-serif";
const GRID_STEPS = [60, 120, 300, 600, 1800, HOUR, 2 * HOUR, 3 * HOUR, 6 * HOUR, 12 * HOUR, DAY];

/**
 * Return the round times in view that are at least `minSpacing` pixels apart.
 * @param {Viewport} viewport
 * @param {number} minSpacing
 * @param {number[]} [steps]
 */
function gridTimes(viewport, minSpacing, steps = GRID_STEPS) {
  const step =
    steps.find((seconds) => seconds * viewport.pixelsPerSecond >= minSpacing) ??
    DAY * Math.ceil(minSpacing / viewport.pixelsPerSecond / DAY);
  const first = Math.ceil(viewport.since / step);
  return Array.from({ length: Math.floor(viewport.until / step) - first + 1 }, (_, index) => (first + index) * step);
}

/**
 * Return the rows in view that are at least `minSpacing` pixels apart, preferring technical stations.
 * @param {Viewport} viewport
 * @param {DistanceAxis} axis
 * @param {number} minSpacing
 */
function spacedRows(viewport, axis, minSpacing) {
  /** @type {{row: number, y: number, major: boolean}[]} */
  const rows = [];
  for (const major of [true, false]) {
    axis.ids.forEach((id, row) => {
      const y = Math.round(viewport.y(axis.positions[row]));
      if (axis.technicalStations.has(id) !== major || y < viewport.headerHeight + 4 || y > viewport.height) return;
      if (rows.every((other) => Math.abs(other.y - y) >= minSpacing)) rows.push({ row, y, major });
    });
  }
  return rows;
}

/**
 * Return the colour of a vertical grid line, which is darker for a rounder time.
 * @param {number} time
 */
function gridColour(time) {
  if (time % DAY === 0) return "#8d8060";
  if (time % HOUR === 0) return "#d6ccb2";
  return time % 600 === 0 ? "#eee9db" : "#f6f3ea";
}

/**
 * Paint the background with its grid of times and stations.
 * @param {CanvasRenderingContext2D} ctx The canvas to paint on.
 * @param {Viewport} viewport The part of the graph that is in view.
 * @param {DistanceAxis} axis The stations on the vertical axis.
 */
export function paintGrid(ctx, viewport, axis) {
  ctx.fillStyle = "#fffefb";
  ctx.fillRect(0, 0, viewport.width, viewport.height);
  for (const time of gridTimes(viewport, 7, [60, 600, HOUR, 6 * HOUR])) {
    ctx.fillStyle = gridColour(time);
    ctx.fillRect(Math.round(viewport.x(time)), viewport.headerHeight, 1, viewport.height);
  }
  for (const { y, major } of spacedRows(viewport, axis, 5)) {
    ctx.fillStyle = major ? "#a89a76" : "#e2dbc8";
    ctx.fillRect(viewport.marginLeft, y, viewport.width, 1);
  }
}

/**
 * Shorten a text that is too wide even when the canvas condenses it a little.
 * @param {CanvasRenderingContext2D} ctx
 * @param {string} text
 * @param {number} maxWidth
 */
function truncate(ctx, text, maxWidth) {
  const width = ctx.measureText(text).width;
  return width <= maxWidth * 1.2 ? text : `${text.slice(0, Math.floor((text.length * maxWidth * 1.1) / width))}…`;
}

/**
 * Paint the stations' names and the hours. The bar beside the names shows single or double track.
 * @param {CanvasRenderingContext2D} ctx The canvas to paint on.
 * @param {Viewport} viewport The part of the graph that is in view.
 * @param {DistanceAxis} axis The stations on the vertical axis.
 */
export function paintMargins(ctx, viewport, axis) {
  ctx.fillStyle = "#f5f6f8";
  ctx.fillRect(0, 0, viewport.marginLeft, viewport.height);
  ctx.fillStyle = "#566072";
  axis.segments.forEach((segment, row) => {
    const [top, bottom] = [viewport.y(axis.positions[row]), viewport.y(axis.positions[row + 1])];
    for (const x of segment?.tracks === 2 ? [4, 7] : [4]) ctx.fillRect(viewport.marginLeft - x, top, 1, bottom - top);
  });
  ctx.textBaseline = "middle";
  ctx.textAlign = "right";
  for (const { row, y, major } of spacedRows(viewport, axis, 12)) {
    ctx.font = `${major ? "bold " : ""}11px ${FONT}`;
    ctx.fillStyle = major ? "#17202e" : "#454f60";
    ctx.fillText(
      truncate(ctx, axis.networkIndex.stationName(axis.ids[row]), viewport.marginLeft - 16),
      viewport.marginLeft - 12,
      y,
      viewport.marginLeft - 16,
    );
  }
  ctx.fillStyle = "#f5f6f8";
  ctx.fillRect(0, 0, viewport.width, viewport.headerHeight);
  ctx.textAlign = "center";
  ctx.font = `11px ${FONT}`;
  ctx.fillStyle = "#17202e";
  for (const time of gridTimes(viewport, 58))
    if (viewport.x(time) < viewport.width - 20)
      ctx.fillText(formatTime(time), viewport.x(time), viewport.headerHeight / 2 + 1);
}

/**
 * Paint a closure as a hatched rectangle.
 * @param {CanvasRenderingContext2D} ctx The canvas to paint on.
 * @param {Viewport} viewport The part of the graph that is in view.
 * @param {MarkedArea} area The times and positions that are closed.
 */
export function paintClosure(ctx, viewport, area) {
  const [left, right] = [
    Math.max(viewport.marginLeft - 2, viewport.x(area.since)),
    Math.min(viewport.width + 2, viewport.x(area.until)),
  ];
  const [top, bottom] = [Math.max(0, viewport.y(area.top)), Math.min(viewport.height + 2, viewport.y(area.bottom))];
  if (right < left || bottom < top) return;
  const [width, height] = [right - left, bottom - top];
  ctx.save();
  ctx.beginPath();
  ctx.rect(left, top, width, height);
  ctx.fillStyle = "#f3dcb8aa";
  ctx.fill();
  ctx.clip();
  for (let x = left - height; x < right; x += 8) {
    ctx.moveTo(x, bottom);
    ctx.lineTo(x + height, top);
  }
  ctx.strokeStyle = "#a9772c";
  ctx.lineWidth = 1;
  ctx.stroke();
  if (width > 80 && height > 13) {
    ctx.fillStyle = "#fffefb";
    ctx.fillRect(left + width / 2 - 39, top + height / 2 - 7, 78, 14);
    Object.assign(ctx, { fillStyle: "#5c3c08", font: `11px ${FONT}`, textAlign: "center", textBaseline: "middle" });
    ctx.fillText(area.label, left + width / 2, top + height / 2 + 1);
  }
  ctx.restore();
}

/**
 * Paint the marker of a conflict.
 * @param {CanvasRenderingContext2D} ctx The canvas to paint on.
 * @param {Viewport} viewport The part of the graph that is in view.
 * @param {MarkedArea} area The conflict's time and place.
 */
export function paintConflict(ctx, viewport, area) {
  const [x, y] = [viewport.x(area.since), viewport.y((area.top + area.bottom) / 2)];
  ctx.beginPath();
  ctx.arc(x, y, 8, 0, 2 * Math.PI);
  ctx.fillStyle = CONFLICT_COLOUR;
  ctx.fill();
  Object.assign(ctx, { fillStyle: "#fff", font: `bold 12px ${FONT}`, textAlign: "center", textBaseline: "middle" });
  ctx.fillText(area.label, x, y + 1);
}
