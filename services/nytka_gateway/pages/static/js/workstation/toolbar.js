// This module builds the graph's toolbar and legend.

import { download, withQuery } from "../common/api.js";
import { fill, h } from "../common/dom.js";
import { button, checkbox, formDialog, inputField, inputValue, selectField } from "../common/forms.js";
import { t } from "../common/i18n.js";
import { classLabel } from "../common/keywords.js";
import { showToast } from "../common/toasts.js";
import { classStyle, LINE_STYLES, legendEntry, MOVED_HALO_COLOUR } from "../graph/line-styles.js";
import { beginClosure } from "./closure-panel.js";
import { undo } from "./editing.js";
import { showStation } from "./station.js";

/** @import { Graph } from "../graph/graph.js" */
/** @import { WorkstationState } from "./state.js" */

/**
 * Build the selector of what to show: a whole line, a section, or any run of stations that the planner picks.
 * @param {WorkstationState} state The workstation's state.
 * @param {Graph} graph The graph element.
 */
export function lineSelector(state, graph) {
  const { networkIndex, graphData } = state;
  /** @type {Map<string, string>} */
  const names = new Map(graphData.lines.map((ids) => [JSON.stringify(ids), networkIndex.endsName(ids)]));
  for (const { id, stations } of networkIndex.sections)
    names.set(JSON.stringify(stations), networkIndex.sectionName(id));
  const shownKey = JSON.stringify(state.stations);
  if (!names.has(shownKey)) names.set(shownKey, networkIndex.endsName(state.stations));
  /** @param {string[]} stations */
  function show(stations) {
    state.stations = stations;
    graph.viewport.frame(graph.viewport.since, graph.viewport.until);
    state.changed("all");
    if (state.closureDraft) beginClosure(state);
  }
  function pickEnds(/** @type {Event} */ event) {
    /** @type {HTMLSelectElement} */ (event.target).value = shownKey;
    const line = graphData.lines.find((ids) => state.stations.every((id) => ids.includes(id))) ?? state.stations;
    const fields = [
      selectField(t("From station"), "first", networkIndex.stationOptions(line), state.stations[0]),
      selectField(t("To station"), "last", networkIndex.stationOptions(line), state.stations.at(-1)),
    ];
    formDialog(t("Several sections"), fields, t("Show"), ({ first, last }) => {
      const [top, bottom] = [line.indexOf(first), line.indexOf(last)].sort((a, b) => a - b);
      show(top === bottom ? line : line.slice(top, bottom + 1));
    });
  }
  /** @param {Event} event */
  const onchange = (event) => (inputValue(event) ? show(JSON.parse(inputValue(event))) : pickEnds(event));
  return selectField(t("Sections"), "line", [...names, ["", `${t("Several sections")}…`]], shownKey, { onchange });
}

/**
 * Build the search box that finds a train by the start of its number.
 * @param {WorkstationState} state
 */
function trainSearch(state) {
  const input = h("input", { name: "train", list: "trains", autocomplete: "off", size: 9, type: "search" });
  /** @param {Event} event */
  function onsubmit(event) {
    event.preventDefault();
    const names = [...state.entries.keys()];
    const typed = input.value.trim();
    const match =
      names.find((name) => name === typed) ?? names.find((name) => name.toLowerCase().startsWith(typed.toLowerCase()));
    if (match) state.revealTrain(match);
    else showToast(t("There is no train {0} in this timetable.", typed));
  }
  const list = h("datalist", { id: "trains" });
  input.addEventListener("focus", () =>
    fill(
      list,
      [...state.entries.keys()].map((value) => h("option", { value })),
    ),
  );
  return h("form", { onsubmit, role: "search" }, h("label", {}, t("Find a train"), input), list);
}

/**
 * Download the part of the graph that is in view as a PDF.
 * @param {WorkstationState} state
 * @param {Graph} graph
 */
function printGraph(state, { viewport }) {
  const [from, to] = [Math.floor(viewport.since / 600) * 600, Math.ceil(viewport.until / 600) * 600];
  const { stations, graphData, date, context } = state;
  // A few stations along the way determine the route, and keep the URL short.
  const stride = Math.ceil(stations.length / 40);
  const route = stations.filter((_, row) => row % stride === 0 || row === stations.length - 1);
  const isWholeLine =
    JSON.stringify(stations) === JSON.stringify(graphData.lines[0]) && state.networkIndex.sections.length > 1;
  const query = { revision: graphData.revision, date, from, to, route: isWholeLine ? [] : route };
  return download(withQuery(`${context.base}/sheet.pdf`, query), `graph-${graphData.revision}.pdf`);
}

/**
 * Build the controls of the toolbar.
 * @param {WorkstationState} state The workstation's state.
 * @param {Graph} graph The graph element.
 */
export function toolbarControls(state, graph) {
  const { networkIndex } = state;
  /** @param {Event} event */
  function setDate(event) {
    state.date = inputValue(event);
    state.changed("all");
  }
  function pickStation() {
    const fields = selectField(t("Station"), "station", state.networkIndex.stationOptions(state.stations), null, {
      class: "full-width",
    });
    formDialog(t("Tracks…"), fields, t("Show"), ({ station }) =>
      showStation(state, station, [graph.viewport.since, graph.viewport.until]),
    );
  }
  const undoButton = button(t("Undo"), () => undo(state));
  state.listeners.push(() => undoButton.toggleAttribute("disabled", !state.draftPath && !state.undoStack.length));
  const [min, max] = networkIndex.network.period ?? [];
  return [
    networkIndex.repeatsDaily &&
      inputField(t("Date (empty: all days)"), "date", { type: "date", min, max, onchange: setDate }),
    trainSearch(state),
    graph.zoomButtons(),
    h("span", { class: "spacer" }),
    button(t("Tracks…"), pickStation),
    !state.readOnly && [button(t("New closure"), () => beginClosure(state)), undoButton],
    !state.context.query.has("draft") && button(t("Print"), () => printGraph(state, graph)),
  ];
}

/**
 * Build the graph's legend, whose checkboxes also show or hide each train class.
 * @param {WorkstationState} state The workstation's state.
 */
export function graphLegend(state) {
  const classes = state.networkIndex.classes.map((name) => {
    function onchange() {
      if (state.hiddenClasses.has(name)) state.hiddenClasses.delete(name);
      else state.hiddenClasses.add(name);
      state.changed("all");
    }
    return checkbox(
      legendEntry(classStyle(state.networkIndex.classes, name), classLabel(name)),
      `class ${name}`,
      !state.hiddenClasses.has(name),
      { onchange },
    );
  });
  return [
    classes,
    legendEntry(LINE_STYLES.offer, t("offer")),
    legendEntry(LINE_STYLES.catalogue, t("catalogue")),
    legendEntry({ ...LINE_STYLES.plain, halo: MOVED_HALO_COLOUR }, t("changed")),
    legendEntry(LINE_STYLES.previous, t("old path")),
    h("span", {}, h("i", { class: "closure-swatch" }), t("closure")),
    h("span", {}, h("i", { class: "conflict-swatch", "aria-hidden": "true" }, "!"), t("conflict")),
  ];
}
