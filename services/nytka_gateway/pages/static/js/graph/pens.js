// How each kind of path is drawn. No two differ in colour alone.

import { h, svg } from "../common/dom.js";

/** @type {Pen[]} */
const BY_PRIORITY = [
  { colour: "#c0262d", width: 1.9 },
  { colour: "#0b7a3b", width: 1.4, dash: [12, 3] },
  { colour: "#7b2d8e", width: 1.4, dash: [12, 3, 2, 3] },
  { colour: "#8a5200", width: 1.4, dash: [12, 3, 2, 3, 2, 3] },
  { colour: "#00707e", width: 1.4, dash: [20, 5] },
];

/** @satisfies {Record<string, Pen>} */
export const PENS = {
  plain: { colour: "#23324d", width: 1 },
  other: { colour: "#8490a1", width: 1 },
  former: { colour: "#6b7482", width: 1.5, dash: [3, 4] },
  catalogue: { colour: "#00707e", width: 1.5, dash: [2, 3] },
  offer: { colour: "#7a4a00", width: 2, dash: [7, 4], halo: "#ffdf85" },
  chosen: { colour: "#1450b8", width: 2.6, halo: "#c4d9ff" },
  drawn: { colour: "#1450b8", width: 2.6, dash: [8, 3], halo: "#c4d9ff" },
  late: { colour: "#b34700", width: 2.8 },
};
export const MOVED_HALO = "#bfeccf";
export const CONFLICT = "#c4006b";

/** The least important class is the most numerous, so it gets the plain line. @param {string[]} classes @param {string} name */
export function penOf(classes, name) {
  return name === classes.at(-1) ? PENS.plain : (BY_PRIORITY[classes.indexOf(name) % BY_PRIORITY.length] ?? PENS.plain);
}

/** @param {Pen} pen @param {string} name */
export function sample(pen, name) {
  const strokes = [
    pen.halo && svg("path", { d: "M0 5H28", stroke: pen.halo, "stroke-width": 8 }),
    svg("path", {
      d: "M0 5H28",
      stroke: pen.colour,
      "stroke-width": pen.width,
      "stroke-dasharray": pen.dash?.join(" "),
    }),
  ];
  return h("span", {}, svg("svg", { width: 28, height: 10, "aria-hidden": "true" }, strokes), name);
}
