// A carrier's path as a table, and on the graph among other trains, of which it is told only the times.

import { get, withQuery } from "../common/api.js";
import { h } from "../common/dom.js";
import { table } from "../common/layout.js";
import { routeOf } from "../common/railway.js";
import { addDays, clock, DAY, duration } from "../common/time.js";
import { t } from "../common/words.js";
import { Graph } from "../graph/graph.js";
import { Line } from "../graph/line.js";
import { PENS, sample } from "../graph/pens.js";
import { Plot } from "../graph/plot.js";

/** @import { Railway } from "../common/railway.js" */

/** @param {Railway} railway @param {Call[]} calls */
export function callTable(railway, calls) {
  const rows = calls.map(({ station, arrival, departure }, index) => {
    const stands = departure > arrival;
    const last = index === calls.length - 1;
    return [
      railway.name(station),
      stands || last ? clock(arrival) : "",
      stands || !last ? clock(departure) : "",
      stands ? duration(departure - arrival) : "",
    ];
  });
  return table([t("Station"), `#${t("Arr.")}`, `#${t("Dep.")}`, `#${t("Dwell")}`], rows);
}

/** @param {Visit} visit @param {Plot} plot @param {number} lap Days after the train's own. */
async function others(visit, plot, lap) {
  const date = plot.date && addDays(plot.date, lap);
  /** @type {{runs: {from: string, to: string, times: number[][]}[]}} */
  const { runs } = await get(withQuery(`${visit.base}/occupancy`, { date }));
  return runs
    .filter(({ from, to }) => plot.line.rowBetween(from, to) !== undefined)
    .flatMap(({ from, to, times }) =>
      times.flatMap((ends) =>
        plot.run(
          "",
          [from, to].map((station, end) => ({ station, arrival: ends[end], departure: ends[end] })),
          PENS.other,
          [lap * DAY],
        ),
      ),
    );
}

/** @param {Visit} visit @param {Railway} railway @param {TrainPath} path @param {string} date @param {boolean} offered */
export async function pathGraph(visit, railway, { train, calls }, date, offered) {
  const [graph, pen] = [new Graph(), offered ? PENS.offer : PENS.chosen];
  const [first, last] = [calls[0].arrival, calls[calls.length - 1].departure];
  const margin = Math.max(1800, (last - first) / 4);
  const plot = new Plot(new Line(railway, routeOf(calls)), date, [first - 2 * margin, last + 2 * margin]);
  const [since, until] = plot.limits.map((time) => Math.floor(time / DAY));
  const laps = railway.daily ? Array.from({ length: until - since + 1 }, (_, index) => since + index) : [0];
  const threads = (await Promise.all(laps.map((lap) => others(visit, plot, lap)))).flat();
  const closures = (railway.network.closures ?? []).flatMap((own) => plot.closure(own));
  graph.className = "inset";
  graph.view.limits = plot.limits;
  graph.hours = [first - margin, last + margin];
  graph.home();
  graph.show(plot.line, { threads, closures, over: plot.run(train, calls, pen, [0]) });
  const key = [
    sample(pen, t("your train")),
    sample(PENS.other, t("other trains")),
    closures.length > 0 && h("span", {}, h("i", { class: "hatched" }), t("closure")),
  ];
  return [h("div", { class: "heading" }, h("div", { class: "key" }, key), graph.zoomButtons()), graph];
}
