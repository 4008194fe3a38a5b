// A small line chart. Its curves differ in dash as well as in colour.

import { h, svg } from "./dom.js";
import { number } from "./words.js";

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [720, 250, 70, 20, 24, 40];

/** Round values that take in the given ones. @param {number[]} values */
function ticks(values) {
  const least = values.reduce((a, b) => Math.min(a, b));
  const span = values.reduce((a, b) => Math.max(a, b)) - least || Math.abs(least) / 10 || 1;
  const power = 10 ** Math.floor(Math.log10(span / 5));
  const step = power * ([1, 2, 5].find((factor) => factor * power * 5 >= span) ?? 10);
  const first = Math.floor(least / step);
  return Array.from({ length: Math.ceil((least + span) / step) - first + 1 }, (_, index) => (first + index) * step);
}

/** @param {number[]} marks @param {number} from @param {number} to */
const scale = (marks, from, to) => (/** @type {number} */ value) =>
  from + ((value - marks[0]) / (marks[marks.length - 1] - marks[0])) * (to - from);

/** @param {string} across @param {string} up @param {[string, Point[]][]} curves
 * @param {[string, number][]} marks Named places on the horizontal axis. */
export function chart(across, up, curves, marks = []) {
  const points = curves.flatMap(([, own]) => own);
  if (!points.length) return null;
  const [xs, ys] = [0, 1].map((axis) => ticks(points.map((point) => point[axis])));
  const [x, y] = [scale(xs, LEFT, WIDTH - RIGHT), scale(ys, HEIGHT - BOTTOM, TOP)];
  let free = 0;
  const names = marks.map(([name, value]) => {
    if (x(value) < free) return null;
    free = x(value) + 16;
    const place = `translate(${x(value) + (x(value) < LEFT + 14 ? 12 : -4)} ${HEIGHT - BOTTOM - 4}) rotate(-90)`;
    return [
      svg("path", { class: "mark", d: `M${x(value)} ${TOP}V${HEIGHT - BOTTOM}` }),
      svg("text", { transform: place }, name),
    ];
  });
  const picture = svg(
    "svg",
    { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": `${up} / ${across}` },
    ys.map((value) => [
      svg("path", { class: "grid", d: `M${LEFT} ${y(value)}H${WIDTH - RIGHT}` }),
      svg("text", { x: LEFT - 6, y: y(value) + 4, "text-anchor": "end" }, number(value, 2)),
    ]),
    xs.map((value) => svg("text", { x: x(value), y: HEIGHT - BOTTOM + 16, "text-anchor": "middle" }, number(value, 2))),
    svg("text", { x: WIDTH - RIGHT, y: HEIGHT - 4, "text-anchor": "end" }, across),
    svg("text", { x: 4, y: 12 }, up),
    names,
    curves.map(([, own], index) =>
      svg("polyline", { class: `curve-${index}`, points: own.map(([a, b]) => `${x(a)},${y(b)}`).join(" ") }),
    ),
  );
  const key = curves.map(([name], index) =>
    h(
      "span",
      {},
      svg(
        "svg",
        { width: 28, height: 10, "aria-hidden": "true" },
        svg("path", { class: `curve-${index}`, d: "M0 5H28" }),
      ),
      name,
    ),
  );
  return h("figure", { class: "chart" }, picture, curves.length > 1 && h("figcaption", { class: "key" }, key));
}
