// This module draws a small line chart. Its curves differ in dash pattern as well as in colour.

import { h, svg } from "./dom.js";
import { formatNumber } from "./i18n.js";

const WIDTH = 720;
const HEIGHT = 250;
const MARGIN = { left: 70, right: 20, top: 24, bottom: 40 };
const PLOT_RIGHT = WIDTH - MARGIN.right;
const PLOT_BOTTOM = HEIGHT - MARGIN.bottom;

/**
 * Return round tick values that span the given values.
 * @param {number[]} values
 */
function ticks(values) {
  const minimum = values.reduce((a, b) => Math.min(a, b));
  const span = values.reduce((a, b) => Math.max(a, b)) - minimum || Math.abs(minimum) / 10 || 1;
  const power = 10 ** Math.floor(Math.log10(span / 5));
  const step = power * ([1, 2, 5].find((factor) => factor * power * 5 >= span) ?? 10);
  const first = Math.floor(minimum / step);
  return Array.from({ length: Math.ceil((minimum + span) / step) - first + 1 }, (_, index) => (first + index) * step);
}

/**
 * Return a function that maps the ticks' range linearly onto the pixels between `from` and `to`.
 * @param {number[]} tickValues
 * @param {number} from
 * @param {number} to
 */
const scale = (tickValues, from, to) => (/** @type {number} */ value) =>
  from + ((value - tickValues[0]) / (tickValues[tickValues.length - 1] - tickValues[0])) * (to - from);

/**
 * Draw a line chart, or return null if it has no points.
 * @param {string} xLabel The title of the horizontal axis.
 * @param {string} yLabel The title of the vertical axis.
 * @param {[string, Point[]][]} curves The name and points of each curve.
 * @param {[string, number][]} [markers] Named values to mark on the horizontal axis.
 */
export function chart(xLabel, yLabel, curves, markers = []) {
  const allPoints = curves.flatMap(([, points]) => points);
  if (!allPoints.length) return null;
  const xTicks = ticks(allPoints.map(([xValue]) => xValue));
  const yTicks = ticks(allPoints.map(([, yValue]) => yValue));
  const x = scale(xTicks, MARGIN.left, PLOT_RIGHT);
  const y = scale(yTicks, PLOT_BOTTOM, MARGIN.top);
  let firstFreeX = 0;
  const markerLines = markers.map(([name, value]) => {
    if (x(value) < firstFreeX) return null;
    firstFreeX = x(value) + 16;
    const labelX = x(value) + (x(value) < MARGIN.left + 14 ? 12 : -4);
    return [
      svg("path", { class: "axis-marker", d: `M${x(value)} ${MARGIN.top}V${PLOT_BOTTOM}` }),
      svg("text", { transform: `translate(${labelX} ${PLOT_BOTTOM - 4}) rotate(-90)` }, name),
    ];
  });
  const picture = svg(
    "svg",
    { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": `${yLabel} / ${xLabel}` },
    yTicks.map((value) => [
      svg("path", { class: "grid", d: `M${MARGIN.left} ${y(value)}H${PLOT_RIGHT}` }),
      svg("text", { x: MARGIN.left - 6, y: y(value) + 4, "text-anchor": "end" }, formatNumber(value, 2)),
    ]),
    xTicks.map((value) =>
      svg("text", { x: x(value), y: PLOT_BOTTOM + 16, "text-anchor": "middle" }, formatNumber(value, 2)),
    ),
    svg("text", { x: PLOT_RIGHT, y: HEIGHT - 4, "text-anchor": "end" }, xLabel),
    svg("text", { x: 4, y: 12 }, yLabel),
    markerLines,
    curves.map(([, points], index) => {
      const coordinates = points.map(([xValue, yValue]) => `${x(xValue)},${y(yValue)}`);
      return svg("polyline", { class: `curve-${index}`, points: coordinates.join(" ") });
    }),
  );
  const legend = curves.map(([name], index) =>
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
  return h("figure", { class: "chart" }, picture, curves.length > 1 && h("figcaption", { class: "legend" }, legend));
}
