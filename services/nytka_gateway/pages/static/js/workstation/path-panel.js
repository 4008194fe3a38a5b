// This panel shows the selected train: its times, tracks and cost, whom it waits for, and the editing controls.

import { post, withQuery } from "../common/api.js";
import { h } from "../common/dom.js";
import { button, inputValue, selectField } from "../common/forms.js";
import { formatNumber, t } from "../common/i18n.js";
import { classLabel, keywordLabel } from "../common/keywords.js";
import { actionBar, badge, definitionList, hint, link, table } from "../common/layout.js";
import { formatDays, formatDuration, formatTime } from "../common/time.js";
import { showToast } from "../common/toasts.js";
import { openDelayDialog } from "./delay-panel.js";
import { isMovable, moveDraftPath, savePath, threadNear } from "./editing.js";
import { faultList, panelHeading, trainButton } from "./panel-parts.js";
import { showStation } from "./station.js";

/** @import { WorkstationState } from "./state.js" */

/** The buttons shift a path from this station on. While it is empty, they shift the whole path. */
let moveFromStation = "";

/**
 * Build the controls that shift, save and pin the selected path.
 * @param {WorkstationState} state
 * @param {Entry} entry
 */
function pathEditor(state, entry) {
  const { draftPath, networkIndex } = state;
  const intermediateStations = entry.train.route.slice(1, -1);
  if (!intermediateStations.includes(moveFromStation)) moveFromStation = "";
  /** @type {SelectOption[]} */
  const stopOptions = intermediateStations.map((id) => [id, t("The stay at {0}", networkIndex.stationName(id))]);
  const stepButtons = [-10, -1, 1, 10].map((minutes) => {
    const seconds =
      Math.sign(minutes) * Math.ceil((Math.abs(minutes) * 60) / networkIndex.timeStep) * networkIndex.timeStep;
    return button(`${minutes < 0 ? "−" : "+"}${formatDuration(seconds)}`, () =>
      moveDraftPath(state, seconds, moveFromStation || undefined),
    );
  });
  const faults = draftPath?.pathCheck?.faults ?? [];
  const disabled = faults.length > 0;
  const onchange = (/** @type {Event} */ event) => {
    moveFromStation = inputValue(event);
  };
  return h(
    "div",
    { class: "stack editor" },
    selectField(t("Move"), "held", [["", t("The whole path")], ...stopOptions], moveFromStation, { onchange }),
    h("div", { class: "button-group" }, stepButtons),
    h(
      "div",
      { role: "status" },
      draftPath?.pathCheck &&
        (disabled ? faultList(state, faults) : h("p", { class: "success" }, `✓ ${t("No conflicts. Not saved yet.")}`)),
    ),
    draftPath
      ? actionBar(
          button(t("Save and pin"), () => savePath(state, true), { class: "primary", disabled }),
          button(t("Save"), () => savePath(state, false), { disabled }),
          button(t("Thread near here"), () => threadNear(state)),
          button(t("Discard"), () => state.select(state.selectedTrain)),
        )
      : actionBar(
          button(entry.pinned ? t("Unpin") : t("Pin"), () => savePath(state, !entry.pinned)),
          rethreadButton(state),
        ),
  );
}

/**
 * Build the button that asks for the selected train's best path.
 * @param {WorkstationState} state
 */
function rethreadButton(state) {
  return button(t("Find its best path"), async () => {
    await post(`${state.context.base}/rethreadings`, { train: state.selectedTrain });
    showToast(t("Nytka is looking. If it finds a path, the graph will show it."));
  });
}

/**
 * Build the table of a path's times, with the cause of each wait.
 * @param {WorkstationState} state
 * @param {Call[]} calls
 * @param {Wait[]} waits
 */
function timesTable(state, calls, waits) {
  const rows = calls.map(({ station, arrival, departure, track }) => {
    const wait = waits.find((candidate) => candidate.station === station);
    const causes = wait?.trains.length
      ? wait.trains.map((id) => trainButton(state, id))
      : wait?.rules.map(keywordLabel).join(", ");
    const stops = arrival !== departure;
    const isLast = station === calls.at(-1)?.station;
    return [
      [
        button(
          state.networkIndex.stationName(station),
          () => showStation(state, station, [arrival - 7200, departure + 7200]),
          {
            class: "link",
          },
        ),
        wait &&
          h(
            "div",
            { class: "warning" },
            causes
              ? [t("waits {0} for", formatDuration(wait.seconds)), " ", causes]
              : t("waits {0}", formatDuration(wait.seconds)),
          ),
      ],
      stops || isLast ? formatTime(arrival) : "",
      stops || !isLast ? formatTime(departure) : "",
      track,
    ];
  });
  return table([t("Station"), `#${t("Arr.")}`, `#${t("Dep.")}`, `#${t("Track")}`], rows);
}

/**
 * Build the panel for the selected train.
 * @param {WorkstationState} state The workstation's state.
 * @param {Entry} entry The train's entry in the timetable.
 */
export async function pathPanel(state, entry) {
  const { train, path } = entry;
  const { networkIndex, draftPath, context } = state;
  const checksUrl = withQuery(`${context.base}/path-checks`, { revision: state.graphData.revision });
  const isBuildDraft = context.query.has("draft");
  let pathCheck = draftPath?.pathCheck;
  if (!pathCheck && path && !isBuildDraft) pathCheck = await post(checksUrl, { train: train.id });
  const costs = Object.entries(pathCheck?.cost ?? {}).filter(([, value]) => value);
  const badges = [
    entry.request && (state.offeredRequests.has(entry.request) ? "offered" : "booked"),
    entry.pinned && "pinned",
    train.fixed && "fixed",
    entry.catalogue && "catalogue",
    entry.lost && "lost",
  ];
  const { anchor } = train;
  const wish =
    anchor &&
    `${networkIndex.stationName(anchor.station)}, ${formatTime(anchor.time)} (${formatTime(anchor.earliest)} – ${formatTime(anchor.latest)})`;
  return [
    panelHeading(state, t("Train {0}", train.id)),
    actionBar(badges.map((keyword) => keyword && badge(keyword))),
    definitionList(
      [t("Route"), networkIndex.endsName(train.route)],
      [t("Class"), `${classLabel(train.class)}, ${formatDays(train)}`],
      [anchor?.event === "arrival" ? t("Wished arrival") : t("Wished departure"), wish],
      [
        t("Cost"),
        pathCheck && [
          formatNumber(costs.reduce((sum, [, value]) => sum + value, 0)),
          hint(costs.map(([name, value]) => `${keywordLabel(name)} ${formatNumber(value)}`).join(" · ")),
        ],
      ],
    ),
    !path && [
      h("p", { class: "problem" }, entry.reason || t("It has no path.")),
      !state.readOnly && actionBar(rethreadButton(state)),
    ],
    isMovable(state, entry) ? pathEditor(state, entry) : faultList(state, pathCheck?.faults ?? []),
    path &&
      !draftPath &&
      !isBuildDraft &&
      actionBar(
        button(t("Give it a delay…"), () => openDelayDialog(state, train)),
        (train.consist ?? networkIndex.network.classes[train.class].consist) &&
          link(t("Speed profile"), "rosters", { train: train.id }),
      ),
    path && timesTable(state, pathCheck?.calls ?? path.calls, pathCheck?.waits ?? []),
  ];
}
