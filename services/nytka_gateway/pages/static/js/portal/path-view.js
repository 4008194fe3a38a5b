// This module shows a carrier's path as a table and on the graph. The carrier sees only the times of other trains.

import { get, withQuery } from "../common/api.js";
import { h } from "../common/dom.js";
import { t } from "../common/i18n.js";
import { table } from "../common/layout.js";
import { routeOf } from "../common/network-index.js";
import { addDays, DAY, formatDuration, formatTime } from "../common/time.js";
import { DistanceAxis } from "../graph/distance-axis.js";
import { Graph } from "../graph/graph.js";
import { LINE_STYLES, legendEntry } from "../graph/line-styles.js";
import { Plot } from "../graph/plot.js";

/** @import { NetworkIndex } from "../common/network-index.js" */

/**
 * Build the table of a path's arrivals and departures.
 * @param {NetworkIndex} networkIndex The network of the timetable.
 * @param {Call[]} calls The path's calls.
 */
export function callTable(networkIndex, calls) {
  const rows = calls.map(({ station, arrival, departure }, index) => {
    const stops = departure > arrival;
    const isLast = index === calls.length - 1;
    return [
      networkIndex.stationName(station),
      stops || isLast ? formatTime(arrival) : "",
      stops || !isLast ? formatTime(departure) : "",
      stops ? formatDuration(departure - arrival) : "",
    ];
  });
  return table([t("Station"), `#${t("Arr.")}`, `#${t("Dep.")}`, `#${t("Dwell")}`], rows);
}

/**
 * Fetch the anonymous runs of other trains, on the day that is `dayOffset` days after the plot's date.
 * @param {PageContext} context
 * @param {Plot} plot
 * @param {number} dayOffset
 */
async function otherTrainThreads(context, plot, dayOffset) {
  const date = plot.date && addDays(plot.date, dayOffset);
  /** @type {Schemas["Occupancy"]} */
  const { runs } = await get(withQuery(`${context.base}/occupancy`, { date }));
  return runs
    .filter(({ from, to }) => plot.axis.rowBetween(from, to) !== undefined)
    .flatMap(({ from, to, times }) =>
      times.flatMap((ends) =>
        plot.threadsAt(
          "",
          [from, to].map((station, end) => ({ station, arrival: ends[end], departure: ends[end] })),
          LINE_STYLES.other,
          [dayOffset * DAY],
        ),
      ),
    );
}

/**
 * Draw a carrier's path among the other trains, with a legend.
 * @param {PageContext} context The user, timetable and query that the page was opened with.
 * @param {NetworkIndex} networkIndex The network of the timetable.
 * @param {TrainPath} path The carrier's path.
 * @param {string} date The date to show, or an empty string for all days.
 * @param {boolean} offered Whether the path is only offered, and not yet booked.
 */
export async function pathGraph(context, networkIndex, { train, calls }, date, offered) {
  const graph = new Graph();
  const style = offered ? LINE_STYLES.offer : LINE_STYLES.selected;
  const [first, last] = [calls[0].arrival, calls[calls.length - 1].departure];
  const margin = Math.max(1800, (last - first) / 4);
  const plot = new Plot(new DistanceAxis(networkIndex, routeOf(calls)), date, [first - 2 * margin, last + 2 * margin]);
  const [firstDay, lastDay] = plot.limits.map((time) => Math.floor(time / DAY));
  const dayOffsets = networkIndex.repeatsDaily
    ? Array.from({ length: lastDay - firstDay + 1 }, (_, index) => firstDay + index)
    : [0];
  const threads = (
    await Promise.all(dayOffsets.map((dayOffset) => otherTrainThreads(context, plot, dayOffset)))
  ).flat();
  const closures = (networkIndex.network.closures ?? []).flatMap((closure) => plot.closure(closure));
  graph.className = "embedded";
  graph.viewport.limits = plot.limits;
  graph.homeRange = [first - margin, last + margin];
  graph.resetView();
  graph.show(plot.axis, { threads, closures, foreground: plot.threadsAt(train, calls, style, [0]) });
  const legend = [
    legendEntry(style, t("your train")),
    legendEntry(LINE_STYLES.other, t("other trains")),
    closures.length > 0 && h("span", {}, h("i", { class: "closure-swatch" }), t("closure")),
  ];
  return [h("div", { class: "heading" }, h("div", { class: "legend" }, legend), graph.zoomButtons()), graph];
}
