// This panel is shown while no train is selected. It sums up the revision, its changes and what needs attention.

import { h } from "../common/dom.js";
import { button } from "../common/forms.js";
import { t } from "../common/i18n.js";
import { actionBar, definitionList, hint, link, table } from "../common/layout.js";
import { formatSignedDuration } from "../common/time.js";
import { faultList, trainButton } from "./panel-parts.js";

/** @import { WorkstationState } from "./state.js" */

/**
 * Describe how a path has changed: it is new, it is gone, or it has this largest shift.
 * @param {Call[] | undefined} before
 * @param {Call[] | undefined} after
 */
function describeChange(before, after) {
  if (!before || !after) return after ? t("new path") : t("path gone");
  const earlierCalls = new Map(before.map((call) => [call.station, call]));
  const shifts = after.flatMap(({ station, arrival, departure }) => [
    arrival - (earlierCalls.get(station)?.arrival ?? arrival),
    departure - (earlierCalls.get(station)?.departure ?? departure),
  ]);
  return formatSignedDuration(shifts.reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a)));
}

/**
 * Build the panel that sums up the revision.
 * @param {WorkstationState} state The workstation's state.
 */
export function summaryPanel(state) {
  const { graphData, previousPaths, entries, networkIndex } = state;
  const withoutPath = graphData.entries.filter((entry) => !entry.path);
  const offered = graphData.entries.filter((entry) => state.offeredRequests.has(entry.request ?? ""));
  /** @param {string} title @param {Entry[]} listed */
  const trainList = (title, listed) =>
    listed.length > 0 && [
      h("h3", {}, title),
      table(
        [t("Train"), t("Route")],
        listed.map(({ train }) => [trainButton(state, train.id), networkIndex.endsName(train.route)]),
      ),
    ];
  const changes = [...(previousPaths?.calls ?? [])].map(([id, calls]) => [
    entries.has(id) ? trainButton(state, id) : id,
    describeChange(calls, entries.get(id)?.path?.calls),
  ]);
  function hidePreviousPaths() {
    state.previousPaths = undefined;
    state.changed("all");
  }
  return [
    h("h2", {}, state.context.query.has("draft") ? t("Draft") : t("Revision {0}", graphData.revision)),
    state.readOnly && hint(t("This is only for looking at."), " ", link(t("Go to the newest revision"), "graph")),
    definitionList(
      [t("Timetable"), graphData.network.name],
      [t("Paths"), graphData.entries.length - withoutPath.length],
      [t("Closures"), graphData.network.closures?.length],
    ),
    hint(
      entries.size
        ? t(
            "Click a path for its times, and then drag it or one of its stops. Click a station's name for its tracks. The wheel zooms the time; with Shift, the line.",
          )
        : t(
            "There are no trains yet. Carriers' paths will appear here as they are offered, and so will those of a flow plan.",
          ),
    ),
    faultList(state, graphData.faults),
    trainList(t("Offers"), offered),
    previousPaths && [
      h("h3", {}, t("Changed since revision {0}", previousPaths.revision)),
      actionBar(button(t("Hide the old paths"), hidePreviousPaths)),
      table([t("Train"), `#${t("Change")}`], changes),
    ],
    trainList(t("Without a path"), withoutPath),
  ];
}
