// Choosing what the graph shows, and its key.

import { download, withQuery } from "../common/api.js";
import { fill, h } from "../common/dom.js";
import { ask, button, choice, entered, field, tick } from "../common/forms.js";
import { note } from "../common/notes.js";
import { className } from "../common/terms.js";
import { t } from "../common/words.js";
import { MOVED_HALO, PENS, penOf, sample } from "../graph/pens.js";
import { beginClosure } from "./closure-panel.js";
import { undo } from "./editing.js";
import { showStation } from "./station.js";

/** @import { Graph } from "../graph/graph.js" */
/** @import { Desk } from "./desk.js" */

/** Whole lines, single sections, and any run of stations that the planner has picked. @param {Desk} desk @param {Graph} graph */
export function lineChoice(desk, graph) {
  const { railway, overview } = desk;
  /** @type {Map<string, string>} */
  const names = new Map(overview.lines.map((ids) => [JSON.stringify(ids), railway.ends(ids)]));
  for (const { id, stations } of railway.sections) names.set(JSON.stringify(stations), railway.sectionName(id));
  const shown = JSON.stringify(desk.stations);
  if (!names.has(shown)) names.set(shown, railway.ends(desk.stations));
  /** @param {string[]} stations */
  function show(stations) {
    desk.stations = stations;
    graph.view.frame(graph.view.since, graph.view.until);
    desk.changed("sheet");
    if (desk.works) beginClosure(desk);
  }
  function pickEnds(/** @type {Event} */ event) {
    /** @type {HTMLSelectElement} */ (event.target).value = shown;
    const line = overview.lines.find((ids) => desk.stations.every((id) => ids.includes(id))) ?? desk.stations;
    const fields = [
      choice(t("From station"), "first", railway.stationChoices(line), desk.stations[0]),
      choice(t("To station"), "last", railway.stationChoices(line), desk.stations.at(-1)),
    ];
    ask(t("Several sections"), fields, t("Show"), ({ first, last }) => {
      const [top, bottom] = [line.indexOf(first), line.indexOf(last)].sort((a, b) => a - b);
      show(top === bottom ? line : line.slice(top, bottom + 1));
    });
  }
  /** @param {Event} event */
  const onchange = (event) => (entered(event) ? show(JSON.parse(entered(event))) : pickEnds(event));
  return choice(t("Sections"), "line", [...names, ["", `${t("Several sections")}…`]], shown, { onchange });
}

/** @param {Desk} desk */
function finder(desk) {
  const input = h("input", { name: "train", list: "trains", autocomplete: "off", size: 9, type: "search" });
  /** @param {Event} event */
  function onsubmit(event) {
    event.preventDefault();
    const names = [...desk.entries.keys()];
    const typed = input.value.trim();
    const found =
      names.find((name) => name === typed) ?? names.find((name) => name.toLowerCase().startsWith(typed.toLowerCase()));
    if (found) desk.find(found);
    else note(t("There is no train {0} in this timetable.", typed));
  }
  const list = h("datalist", { id: "trains" });
  input.addEventListener("focus", () =>
    fill(
      list,
      [...desk.entries.keys()].map((value) => h("option", { value })),
    ),
  );
  return h("form", { onsubmit, role: "search" }, h("label", {}, t("Find a train"), input), list);
}

/** @param {Desk} desk @param {Graph} graph */
function print(desk, { view }) {
  const [from, to] = [Math.floor(view.since / 600) * 600, Math.ceil(view.until / 600) * 600];
  const { stations, overview, date, visit } = desk;
  // A few stations on the way fix the route, and keep the address short.
  const route = stations.filter((_, row) => row % Math.ceil(stations.length / 40) === 0 || row === stations.length - 1);
  const whole = JSON.stringify(stations) === JSON.stringify(overview.lines[0]) && desk.railway.sections.length > 1;
  const query = { revision: overview.revision, date, from, to, route: whole ? [] : route };
  return download(withQuery(`${visit.base}/sheet.pdf`, query), `graph-${overview.revision}.pdf`);
}

/** @param {Desk} desk @param {Graph} graph */
export function tools(desk, graph) {
  const { railway } = desk;
  /** @param {Event} event */
  function setDate(event) {
    desk.date = entered(event);
    desk.changed("sheet");
  }
  function pickStation() {
    const fields = choice(t("Station"), "station", desk.railway.stationChoices(desk.stations), null, {
      class: "whole",
    });
    ask(t("Tracks…"), fields, t("Show"), ({ station }) =>
      showStation(desk, station, [graph.view.since, graph.view.until]),
    );
  }
  const back = button(t("Undo"), () => undo(desk));
  desk.watchers.push(() => back.toggleAttribute("disabled", !desk.sketch && !desk.undoable.length));
  const [min, max] = railway.network.period ?? [];
  return [
    railway.daily && field(t("Date (empty: all days)"), "date", { type: "date", min, max, onchange: setDate }),
    finder(desk),
    graph.zoomButtons(),
    h("span", { class: "gap" }),
    button(t("Tracks…"), pickStation),
    !desk.frozen && [button(t("New closure"), () => beginClosure(desk)), back],
    !desk.visit.query.has("draft") && button(t("Print"), () => print(desk, graph)),
  ];
}

/** The classes in it are also their filter. @param {Desk} desk */
export function key(desk) {
  const classes = desk.railway.classes.map((name) => {
    function onchange() {
      if (!desk.hiddenClasses.delete(name)) desk.hiddenClasses.add(name);
      desk.changed("sheet");
    }
    return tick(
      sample(penOf(desk.railway.classes, name), className(name)),
      `class ${name}`,
      !desk.hiddenClasses.has(name),
      { onchange },
    );
  });
  return [
    classes,
    sample(PENS.offer, t("offer")),
    sample(PENS.catalogue, t("catalogue")),
    sample({ ...PENS.plain, halo: MOVED_HALO }, t("changed")),
    sample(PENS.former, t("old path")),
    h("span", {}, h("i", { class: "hatched" }), t("closure")),
    h("span", {}, h("i", { class: "alarm", "aria-hidden": "true" }, "!"), t("conflict")),
  ];
}
