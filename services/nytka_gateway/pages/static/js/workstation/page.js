// This page is the planner's workstation: the graph, its toolbar and the panel beside it.

import { h, refill } from "../common/dom.js";
import { t } from "../common/i18n.js";
import { coalesce, subscribe } from "../common/live.js";
import { showError } from "../common/toasts.js";
import { Graph } from "../graph/graph.js";
import { LINE_STYLES } from "../graph/line-styles.js";
import { closurePanel, dragClosure, previewClosure } from "./closure-panel.js";
import { delayPanel } from "./delay-panel.js";
import { dragPath, isMovable, moveDraftPath, undo } from "./editing.js";
import { pathPanel } from "./path-panel.js";
import { overlaysOf, plotOf, threadsOf, timeRangeOf } from "./scene.js";
import { loadState } from "./state.js";
import { showStation } from "./station.js";
import { summaryPanel } from "./summary-panel.js";
import { graphLegend, lineSelector, toolbarControls } from "./toolbar.js";

/** @import { WorkstationState } from "./state.js" */

/**
 * Build the panel for what the planner is doing.
 * @param {WorkstationState} state
 */
function currentPanel(state) {
  const entry = state.entries.get(state.selectedTrain);
  if (state.closureDraft) return closurePanel(state, state.closureDraft);
  if (state.playback) return delayPanel(state, state.playback);
  return entry ? pathPanel(state, entry) : summaryPanel(state);
}

/**
 * Select a train and bring it into view, switching to its route if it is not on the line shown.
 * @param {WorkstationState} state
 * @param {Graph} graph
 * @param {string} id
 */
function revealTrain(state, graph, id) {
  const { train, path } = state.entries.get(id) ?? {};
  state.select(id);
  if (!train || !path) return;
  const threads = () => plotOf(state).threadsAt(id, path.calls, LINE_STYLES.selected, [0]);
  if (!threads().length) state.stations = train.route;
  state.changed("all");
  graph.reveal(threads()[0]);
}

/**
 * Connect the graph's clicks and drags, and the keyboard shortcuts, to the state.
 * @param {WorkstationState} state
 * @param {Graph} graph
 */
function connectGraph(state, graph) {
  state.revealTrain = (id) => revealTrain(state, graph, id);
  state.frame = (since, until) =>
    graph.viewport.frame(since, until, graph.viewport.top, graph.viewport.top + graph.viewport.visibleFraction);
  graph.onPick = (hit) => {
    // A stray click must not discard a draft path, a closure draft or a playback.
    if (state.draftPath || state.closureDraft) return;
    if (state.playback && !hit) return;
    state.select(hit?.thread.train ?? "");
  };
  graph.onStation = (station) => showStation(state, station, [graph.viewport.since, graph.viewport.until]);
  graph.onGrab = (time, position, hit) => {
    if (state.closureDraft && graph.axis) return dragClosure(state, graph.axis, time, position);
    const movable =
      hit?.thread.train === state.selectedTrain &&
      !state.playback &&
      isMovable(state, state.entries.get(state.selectedTrain));
    return hit && movable ? dragPath(state, hit, time) : undefined;
  };
  /** @param {KeyboardEvent} event */
  function shortcut(event) {
    if (event.target instanceof HTMLInputElement || document.querySelector("dialog[open]")) return;
    if (event.key === "Escape") state.select("");
    if (event.code === "KeyZ" && (event.ctrlKey || event.metaKey)) undo(state).catch(showError);
  }
  document.addEventListener("keydown", shortcut, { signal: state.context.signal });
}

/**
 * Load the newest revision, and check the draft path or closure against it.
 * @param {WorkstationState} state
 */
async function refreshAndRecheck(state) {
  const shownRevision = state.graphData.revision;
  await state.loadLatest();
  if (state.graphData.revision === shownRevision) return;
  if (state.draftPath) await moveDraftPath(state, 0);
  if (state.closureDraft?.effects) await previewClosure(state, state.closureDraft.closure);
}

/**
 * Build the workstation page.
 * @type {Page}
 */
export default async function workstationPage(context) {
  const state = await loadState(context);
  const graph = new Graph();
  const lineSelectorSlot = h("div");
  const legend = h("div", { class: "legend" });
  const panel = h("aside", { class: "panel stack", "aria-label": t("Details") });
  const tools = toolbarControls(state, graph);
  let plot = plotOf(state);
  const drawPanel = coalesce(async () => refill(panel, await currentPanel(state)));
  state.listeners.push((scope) => {
    if (scope === "all") {
      plot = plotOf(state);
      graph.homeRange = timeRangeOf(state);
      graph.viewport.limits = plot.limits;
      graph.show(plot.axis, { threads: threadsOf(state, plot) });
      const selector = lineSelector(state, graph);
      // An unchanged selector is kept, so that a new revision does not close its open list.
      if (!selector.isEqualNode(lineSelectorSlot.firstChild)) refill(lineSelectorSlot, selector);
      refill(legend, graphLegend(state));
    }
    graph.show(plot.axis, overlaysOf(state, plot));
    // A new revision must not wipe a closure that is being typed.
    if (scope === "panel" || (scope === "all" && !state.closureDraft)) drawPanel().catch(showError);
  });
  connectGraph(state, graph);
  state.changed("all");
  graph.resetView();
  if (context.query.has("train")) state.revealTrain(context.query.get("train") ?? "");
  if (!state.readOnly) {
    const refresh = coalesce(() => refreshAndRecheck(state));
    subscribe(context, ["timetable", "request"], refresh);
    refresh().catch(showError);
  }
  return h(
    "div",
    { class: "workstation" },
    h("h1", { class: "visually-hidden" }, t("Graph")),
    h("div", { class: "toolbar" }, lineSelectorSlot, tools),
    graph,
    legend,
    panel,
  );
}
