// This dialog shows which trains occupy a station's tracks.

import { h } from "../common/dom.js";
import { dialog } from "../common/forms.js";
import { t } from "../common/i18n.js";
import { hint, table } from "../common/layout.js";
import { formatDuration, formatTime } from "../common/time.js";
import { timeline } from "../common/timeline.js";
import { plotOf } from "./scene.js";

/** @import { WorkstationState } from "./state.js" */

/**
 * Open the dialog that shows a station's track occupancy.
 * @param {WorkstationState} state The workstation's state.
 * @param {string} station The station's id.
 * @param {number[]} hours The first and last times to show, in seconds.
 */
export function showStation(state, station, [since, until]) {
  const plot = plotOf(state);
  const { networkIndex } = state;
  const stays = state.graphData.entries
    .flatMap(({ train, path }) => {
      const call = path?.calls.find((candidate) => candidate.station === station);
      if (!call) return [];
      return plot.offsets(train, call.arrival, call.departure).map((offset) => ({
        train,
        track: call.track ?? "",
        since: call.arrival + offset,
        until: call.departure + offset,
      }));
    })
    .filter((stay) => stay.until >= since && stay.since <= until)
    .sort((a, b) => a.since - b.since);
  const tracks = [...new Set([...networkIndex.tracks(station), ...stays.map((stay) => stay.track)])];
  /** @type {Parameters<typeof timeline>[1]} */
  const rows = tracks.map((track) => [
    track ? t("track {0}", track) : t("no track"),
    stays
      .filter((stay) => stay.track === track)
      .map((stay) => ({
        ...stay,
        label: stay.train.id,
        title: `${stay.train.id}: ${formatTime(stay.since)} – ${formatTime(stay.until)}`,
      })),
  ]);
  const title = t("Track occupancy: {0}", networkIndex.stationName(station));
  const tableRows = stays.map((stay) => [
    stay.train.id,
    networkIndex.endsName(stay.train.route),
    formatTime(stay.since),
    formatTime(stay.until),
    stay.until > stay.since ? formatDuration(stay.until - stay.since) : "",
    stay.track,
  ]);
  const headings = [
    t("Train"),
    t("Route"),
    `#${t("Arrival")}`,
    `#${t("Departure")}`,
    `#${t("Dwell")}`,
    `#${t("Track")}`,
  ];
  const content = h(
    "div",
    { class: "stack" },
    timeline(title, rows, since, until),
    hint(t("For other hours, move the graph and open the station again.")),
    table(headings, tableRows, t("No train calls here in these hours.")),
  );
  dialog(title, () => content, true);
}
