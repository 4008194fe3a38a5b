// Rows of bars along a time axis: a station's tracks, or locomotives' days.

import { h, svg } from "./dom.js";
import { HOUR, timeOfDay } from "./time.js";

/** @typedef {{since: number, until: number, label: string, title: string, kind?: string}} Bar */

const [WIDTH, LEFT, TOP, ROW] = [1100, 90, 22, 30];

/** @param {string} title @param {[string, Bar[]][]} rows @param {number} since @param {number} until */
export function timeline(title, rows, since, until) {
  /** @param {number} time */
  const x = (time) => LEFT + ((Math.min(until, Math.max(since, time)) - since) / (until - since)) * (WIDTH - LEFT - 20);
  const height = TOP + ROW * rows.length;
  const step = [60, 300, 600, 1800, HOUR, 2 * HOUR, 6 * HOUR].find((own) => (until - since) / own <= 18) ?? 24 * HOUR;
  const grid = [];
  for (let time = Math.ceil(since / step) * step; time <= until; time += step) {
    grid.push(svg("path", { class: "grid", d: `M${x(time)} ${TOP - 4}V${height}` }));
    grid.push(svg("text", { x: x(time), y: 12, "text-anchor": "middle" }, timeOfDay(time)));
  }
  const drawn = rows.map(([name, bars], index) => {
    const top = TOP + ROW * index;
    const shown = bars.filter((bar) => bar.until >= since && bar.since <= until).sort((a, b) => a.since - b.since);
    let free = 0;
    return [
      svg("path", { class: "grid", d: `M0 ${top + ROW}H${WIDTH}` }),
      svg("text", { x: 4, y: top + 20 }, name),
      shown.map((bar) => {
        const [left, fits] = [x(bar.since), x(bar.since) >= free];
        if (fits) free = left + 7 * bar.label.length + 4;
        const box = {
          class: `bar ${bar.kind ?? ""}`,
          x: left,
          y: top + 15,
          width: Math.max(2, x(bar.until) - left),
          height: 11,
        };
        return [
          svg("rect", box, svg("title", {}, bar.title)),
          fits && svg("text", { x: left, y: top + 12 }, bar.label),
        ];
      }),
    ];
  });
  const picture = svg("svg", { viewBox: `0 0 ${WIDTH} ${height + 1}`, role: "img", "aria-label": title }, grid, drawn);
  return h("figure", { class: "chart timeline" }, picture);
}
