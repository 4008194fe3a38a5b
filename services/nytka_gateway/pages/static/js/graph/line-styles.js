// This module sets how each kind of path is drawn. No two styles differ in colour alone.

import { h, svg } from "../common/dom.js";

/** @type {LineStyle[]} */
const BY_PRIORITY = [
  { colour: "#c0262d", width: 1.9 },
  { colour: "#0b7a3b", width: 1.4, dash: [12, 3] },
  { colour: "#7b2d8e", width: 1.4, dash: [12, 3, 2, 3] },
  { colour: "#8a5200", width: 1.4, dash: [12, 3, 2, 3, 2, 3] },
  { colour: "#00707e", width: 1.4, dash: [20, 5] },
];

/** @satisfies {Record<string, LineStyle>} */
export const LINE_STYLES = {
  plain: { colour: "#23324d", width: 1 },
  other: { colour: "#8490a1", width: 1 },
  previous: { colour: "#6b7482", width: 1.5, dash: [3, 4] },
  catalogue: { colour: "#00707e", width: 1.5, dash: [2, 3] },
  offer: { colour: "#7a4a00", width: 2, dash: [7, 4], halo: "#ffdf85" },
  selected: { colour: "#1450b8", width: 2.6, halo: "#c4d9ff" },
  draft: { colour: "#1450b8", width: 2.6, dash: [8, 3], halo: "#c4d9ff" },
  late: { colour: "#b34700", width: 2.8 },
};
export const MOVED_HALO_COLOUR = "#bfeccf";
export const CONFLICT_COLOUR = "#c4006b";

/**
 * Return the line style of a train class. The lowest priority has the most trains, so it gets the plain line.
 * @param {string[]} classes All classes, from the highest priority to the lowest.
 * @param {string} name The class's name.
 */
export function classStyle(classes, name) {
  return name === classes.at(-1)
    ? LINE_STYLES.plain
    : (BY_PRIORITY[classes.indexOf(name) % BY_PRIORITY.length] ?? LINE_STYLES.plain);
}

/**
 * Build a legend entry: a sample of a line style, and its meaning.
 * @param {LineStyle} style The line style.
 * @param {string} name What the style means.
 */
export function legendEntry(style, name) {
  const strokes = [
    style.halo && svg("path", { d: "M0 5H28", stroke: style.halo, "stroke-width": 8 }),
    svg("path", {
      d: "M0 5H28",
      stroke: style.colour,
      "stroke-width": style.width,
      "stroke-dasharray": style.dash?.join(" "),
    }),
  ];
  return h("span", {}, svg("svg", { width: 28, height: 10, "aria-hidden": "true" }, strokes), name);
}
