// This module draws rows of bars along a time axis, such as the trains on a station's tracks or a locomotive's duties.

import { h, svg } from "./dom.js";
import { HOUR, timeOfDay } from "./time.js";

/** @typedef {{since: number, until: number, label: string, title: string, kind?: string}} Bar */

const WIDTH = 1100;
const MARGIN_LEFT = 90;
const MARGIN_TOP = 22;
const ROW_HEIGHT = 30;

/**
 * Draw rows of bars along a time axis.
 * @param {string} title The picture's accessible name.
 * @param {[string, Bar[]][]} rows The name and bars of each row.
 * @param {number} since The start of the axis, in seconds.
 * @param {number} until The end of the axis, in seconds.
 */
export function timeline(title, rows, since, until) {
  /** @param {number} time */
  const x = (time) =>
    MARGIN_LEFT + ((Math.min(until, Math.max(since, time)) - since) / (until - since)) * (WIDTH - MARGIN_LEFT - 20);
  const height = MARGIN_TOP + ROW_HEIGHT * rows.length;
  const step =
    [60, 300, 600, 1800, HOUR, 2 * HOUR, 6 * HOUR].find((seconds) => (until - since) / seconds <= 18) ?? 24 * HOUR;
  const grid = [];
  for (let time = Math.ceil(since / step) * step; time <= until; time += step) {
    grid.push(svg("path", { class: "grid", d: `M${x(time)} ${MARGIN_TOP - 4}V${height}` }));
    grid.push(svg("text", { x: x(time), y: 12, "text-anchor": "middle" }, timeOfDay(time)));
  }
  const rowShapes = rows.map(([name, bars], index) => {
    const top = MARGIN_TOP + ROW_HEIGHT * index;
    const visibleBars = bars
      .filter((bar) => bar.until >= since && bar.since <= until)
      .sort((a, b) => a.since - b.since);
    let firstFreeX = 0;
    return [
      svg("path", { class: "grid", d: `M0 ${top + ROW_HEIGHT}H${WIDTH}` }),
      svg("text", { x: 4, y: top + 20 }, name),
      visibleBars.map((bar) => {
        const left = x(bar.since);
        const labelFits = x(bar.since) >= firstFreeX;
        if (labelFits) firstFreeX = left + 7 * bar.label.length + 4;
        const box = {
          class: `bar ${bar.kind ?? ""}`,
          x: left,
          y: top + 15,
          width: Math.max(2, x(bar.until) - left),
          height: 11,
        };
        return [
          svg("rect", box, svg("title", {}, bar.title)),
          labelFits && svg("text", { x: left, y: top + 12 }, bar.label),
        ];
      }),
    ];
  });
  const picture = svg(
    "svg",
    { viewBox: `0 0 ${WIDTH} ${height + 1}`, role: "img", "aria-label": title },
    grid,
    rowShapes,
  );
  return h("figure", { class: "chart timeline" }, picture);
}
