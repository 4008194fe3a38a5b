// The workstation: the graph, with its toolbar and the panel beside it.

import { h, refill } from "../common/dom.js";
import { follow, inTurn } from "../common/live.js";
import { complain } from "../common/notes.js";
import { t } from "../common/words.js";
import { Graph } from "../graph/graph.js";
import { PENS } from "../graph/pens.js";
import { closurePanel, dragClosure, preview } from "./closure-panel.js";
import { delayPanel } from "./delay-panel.js";
import { openDesk } from "./desk.js";
import { dragPath, isMovable, move, undo } from "./editing.js";
import { pathPanel } from "./path-panel.js";
import { hoursOf, marksOf, plotOf, threadsOf } from "./scene.js";
import { showStation } from "./station.js";
import { summaryPanel } from "./summary-panel.js";
import { key, lineChoice, tools } from "./toolbar.js";

/** @import { Desk } from "./desk.js" */

/** @param {Desk} desk */
function panelOf(desk) {
  const entry = desk.entries.get(desk.chosen);
  if (desk.works) return closurePanel(desk, desk.works);
  if (desk.spread) return delayPanel(desk, desk.spread);
  return entry ? pathPanel(desk, entry) : summaryPanel(desk);
}

/** Choose a train and bring it into sight, on its own route if it is not on this line.
 * @param {Desk} desk @param {Graph} graph @param {string} id */
function find(desk, graph, id) {
  const { train, path } = desk.entries.get(id) ?? {};
  desk.choose(id);
  if (!train || !path) return;
  const threads = () => plotOf(desk).run(id, path.calls, PENS.chosen, [0]);
  if (!threads().length) desk.stations = train.route;
  desk.changed("sheet");
  graph.reveal(threads()[0]);
}

/** @param {Desk} desk @param {Graph} graph */
function connect(desk, graph) {
  desk.find = (id) => find(desk, graph, id);
  desk.frame = (since, until) => graph.view.frame(since, until, graph.view.top, graph.view.top + graph.view.reach);
  // A stray click must not throw away a sketch or a closure.
  graph.onPick = (hit) => desk.sketch || desk.works || (desk.spread && !hit) || desk.choose(hit?.thread.train ?? "");
  graph.onStation = (station) => showStation(desk, station, [graph.view.since, graph.view.until]);
  graph.onGrab = (time, depth, hit) => {
    if (desk.works && graph.line) return dragClosure(desk, graph.line, time, depth);
    const movable = hit?.thread.train === desk.chosen && !desk.spread && isMovable(desk, desk.entries.get(desk.chosen));
    return hit && movable ? dragPath(desk, hit, time) : undefined;
  };
  /** @param {KeyboardEvent} event */
  function shortcut(event) {
    if (event.target instanceof HTMLInputElement || document.querySelector("dialog[open]")) return;
    if (event.key === "Escape") desk.choose("");
    if (event.code === "KeyZ" && (event.ctrlKey || event.metaKey)) undo(desk).catch(complain);
  }
  document.addEventListener("keydown", shortcut, { signal: desk.visit.signal });
}

/** What the planner has in hand is tried again on each new revision. @param {Desk} desk */
async function keepUp(desk) {
  const seen = desk.overview.revision;
  await desk.catchUp();
  if (desk.overview.revision === seen) return;
  if (desk.sketch) await move(desk, 0);
  if (desk.works?.effects) await preview(desk, desk.works.closure);
}

/** @type {Page} */
export default async function workstation(visit) {
  const [desk, graph] = [await openDesk(visit), new Graph()];
  const [lines, legend] = [h("div"), h("div", { class: "key" })];
  const [panel, bar] = [h("aside", { class: "panel stack", "aria-label": t("Details") }), tools(desk, graph)];
  let plot = plotOf(desk);
  const drawPanel = inTurn(async () => refill(panel, await panelOf(desk)));
  desk.watchers.push((change) => {
    if (change === "sheet") {
      plot = plotOf(desk);
      graph.hours = hoursOf(desk);
      graph.view.limits = plot.limits;
      graph.show(plot.line, { threads: threadsOf(desk, plot) });
      const choice = lineChoice(desk, graph);
      // Nor should it shut a list that is open.
      if (!choice.isEqualNode(lines.firstChild)) refill(lines, choice);
      refill(legend, key(desk));
    }
    graph.show(plot.line, marksOf(desk, plot));
    // A new revision must not wipe a closure that is being typed.
    if (change === "panel" || (change === "sheet" && !desk.works)) drawPanel().catch(complain);
  });
  connect(desk, graph);
  desk.changed("sheet");
  graph.home();
  if (visit.query.has("train")) desk.find(visit.query.get("train") ?? "");
  if (!desk.frozen) {
    const refresh = inTurn(() => keepUp(desk));
    follow(visit, ["timetable", "request"], refresh);
    refresh().catch(complain);
  }
  return h(
    "div",
    { class: "workstation" },
    h("h1", { class: "unseen" }, t("Graph")),
    h("div", { class: "toolbar" }, lines, bar),
    graph,
    legend,
    panel,
  );
}
