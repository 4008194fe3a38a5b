// The sheet under the paths: the grid of hours and stations, its margins, closures and conflicts.

import { clock, DAY, HOUR } from "../common/time.js";
import { CONFLICT } from "./pens.js";

/** @import { Line } from "./line.js" */
/** @import { View } from "./view.js" */
/** @typedef {CanvasRenderingContext2D} Ink */

export const FONT = "system-ui, sans-serif";
const STEPS = [60, 120, 300, 600, 1800, HOUR, 2 * HOUR, 3 * HOUR, 6 * HOUR, 12 * HOUR, DAY];

/** Round times that are at least so many pixels apart. @param {View} view @param {number} pixels */
function times(view, pixels, steps = STEPS) {
  const step = steps.find((own) => own * view.perSecond >= pixels) ?? DAY * Math.ceil(pixels / view.perSecond / DAY);
  const first = Math.ceil(view.since / step);
  return Array.from({ length: Math.floor(view.until / step) - first + 1 }, (_, index) => (first + index) * step);
}

/** The rows in sight that are so far apart. Technical stations get their places first.
 * @param {View} view @param {Line} line @param {number} pixels */
function rowsApart(view, line, pixels) {
  /** @type {{row: number, y: number, major: boolean}[]} */
  const found = [];
  for (const major of [true, false]) {
    line.ids.forEach((id, row) => {
      const y = Math.round(view.y(line.depths[row]));
      if (line.technical.has(id) !== major || y < view.head + 4 || y > view.height) return;
      if (found.every((other) => Math.abs(other.y - y) >= pixels)) found.push({ row, y, major });
    });
  }
  return found;
}

/** @param {Ink} ink @param {View} view @param {Line} line */
export function paintGrid(ink, view, line) {
  ink.fillStyle = "#fffefb";
  ink.fillRect(0, 0, view.width, view.height);
  for (const time of times(view, 7, [60, 600, HOUR, 6 * HOUR])) {
    ink.fillStyle =
      time % DAY === 0 ? "#8d8060" : time % HOUR === 0 ? "#d6ccb2" : time % 600 === 0 ? "#eee9db" : "#f6f3ea";
    ink.fillRect(Math.round(view.x(time)), view.head, 1, view.height);
  }
  for (const { y, major } of rowsApart(view, line, 5)) {
    ink.fillStyle = major ? "#a89a76" : "#e2dbc8";
    ink.fillRect(view.left, y, view.width, 1);
  }
}

/** @param {Ink} ink @param {string} text @param {number} room */
function fitted(ink, text, room) {
  const width = ink.measureText(text).width;
  return width <= room * 1.2 ? text : `${text.slice(0, Math.floor((text.length * room * 1.1) / width))}…`;
}

/** The bar beside the names is single or double, as the line is. @param {Ink} ink @param {View} view @param {Line} line */
export function paintMargins(ink, view, line) {
  ink.fillStyle = "#f5f6f8";
  ink.fillRect(0, 0, view.left, view.height);
  ink.fillStyle = "#566072";
  line.segments.forEach((segment, row) => {
    const [top, bottom] = [view.y(line.depths[row]), view.y(line.depths[row + 1])];
    for (const x of segment?.tracks === 2 ? [4, 7] : [4]) ink.fillRect(view.left - x, top, 1, bottom - top);
  });
  ink.textBaseline = "middle";
  ink.textAlign = "right";
  for (const { row, y, major } of rowsApart(view, line, 12)) {
    ink.font = `${major ? "bold " : ""}11px ${FONT}`;
    ink.fillStyle = major ? "#17202e" : "#454f60";
    ink.fillText(fitted(ink, line.railway.name(line.ids[row]), view.left - 16), view.left - 12, y, view.left - 16);
  }
  ink.fillStyle = "#f5f6f8";
  ink.fillRect(0, 0, view.width, view.head);
  ink.textAlign = "center";
  ink.font = `11px ${FONT}`;
  ink.fillStyle = "#17202e";
  for (const time of times(view, 58))
    if (view.x(time) < view.width - 20) ink.fillText(clock(time), view.x(time), view.head / 2 + 1);
}

/** @param {Ink} ink @param {View} view @param {Patch} patch */
export function paintClosure(ink, view, patch) {
  const [left, right] = [Math.max(view.left - 2, view.x(patch.since)), Math.min(view.width + 2, view.x(patch.until))];
  const [top, bottom] = [Math.max(0, view.y(patch.top)), Math.min(view.height + 2, view.y(patch.bottom))];
  if (right < left || bottom < top) return;
  const [width, height] = [right - left, bottom - top];
  ink.save();
  ink.beginPath();
  ink.rect(left, top, width, height);
  ink.fillStyle = "#f3dcb8aa";
  ink.fill();
  ink.clip();
  for (let x = left - height; x < right; x += 8) {
    ink.moveTo(x, bottom);
    ink.lineTo(x + height, top);
  }
  ink.strokeStyle = "#a9772c";
  ink.lineWidth = 1;
  ink.stroke();
  if (width > 80 && height > 13) {
    ink.fillStyle = "#fffefb";
    ink.fillRect(left + width / 2 - 39, top + height / 2 - 7, 78, 14);
    Object.assign(ink, { fillStyle: "#5c3c08", font: `11px ${FONT}`, textAlign: "center", textBaseline: "middle" });
    ink.fillText(patch.label, left + width / 2, top + height / 2 + 1);
  }
  ink.restore();
}

/** @param {Ink} ink @param {View} view @param {Patch} patch */
export function paintConflict(ink, view, patch) {
  const [x, y] = [view.x(patch.since), view.y((patch.top + patch.bottom) / 2)];
  ink.beginPath();
  ink.arc(x, y, 8, 0, 2 * Math.PI);
  ink.fillStyle = CONFLICT;
  ink.fill();
  Object.assign(ink, { fillStyle: "#fff", font: `bold 12px ${FONT}`, textAlign: "center", textBaseline: "middle" });
  ink.fillText(patch.label, x, y + 1);
}
