// This module holds the dialogs that edit a station or a segment. Fields that a dialog does not show keep their values.

import { ProblemError } from "../common/api.js";
import { h } from "../common/dom.js";
import { checkbox, formDialog, inputField, numberField, optionalNumber, selectField } from "../common/forms.js";
import { t } from "../common/i18n.js";
import { classLabel, keywordLabel, keywordOptions } from "../common/keywords.js";
import { hint, table } from "../common/layout.js";

/** @import { NetworkIndex } from "../common/network-index.js" */
/** @import { SaveEdit } from "./network.js" */

/** @type {Direction[]} */
const DIRECTIONS = ["forward", "backward"];

/**
 * Convert seconds to the minutes that a field shows.
 * @param {number | null | undefined} seconds
 */
const toMinutes = (seconds) => (typeof seconds === "number" ? Number((seconds / 60).toFixed(3)) : undefined);

/**
 * Convert a field's minutes to seconds, or to undefined if it is empty.
 * @param {string} text
 */
const toSeconds = (text) => (text ? Math.round(60 * Number(text)) : undefined);

/**
 * Open the dialog that adds, edits or removes a station.
 * @param {NetworkIndex} networkIndex The network of the timetable.
 * @param {Station | undefined} station The station, or undefined to add one.
 * @param {SaveEdit} save Sends an edit of the network to the API.
 */
export function editStation(networkIndex, station, save) {
  const trackIds = station ? networkIndex.tracks(station.id) : ["1", "2"];
  const fields = [
    inputField(t("Code"), "id", { value: station?.id, required: true, readonly: Boolean(station) }),
    inputField(t("Name"), "name", { value: station?.name }),
    numberField(t("km"), "km", station?.km, { min: null }),
    inputField(t("Tracks, with commas between"), "tracks", { value: trackIds.join(", ") }),
    numberField(t("Crossing interval, min"), "crossing", toMinutes(station?.crossing ?? 0)),
    numberField(t("Non-simultaneous arrival, min"), "arrival", toMinutes(station?.non_simultaneous_arrival ?? 0)),
    numberField(t("Track reuse, min"), "reuse", toMinutes(station?.track_reuse)),
    checkbox(t("It has a yard"), "yard", station?.yard),
    station && checkbox(t("Remove it from the network"), "remove", false),
  ];
  formDialog(station ? networkIndex.stationName(station.id) : t("Add a station"), fields, t("Save"), (values) => {
    if (values.remove) return save({ remove: { stations: [values.id] } });
    if (!station && networkIndex.stations.has(values.id))
      throw new ProblemError(t("The network has that already. Edit it there."));
    const knownTracks = Array.isArray(station?.tracks) ? station.tracks : [];
    const ids = values.tracks
      .split(",")
      .map((id) => id.trim())
      .filter(Boolean);
    const tracks = ids.length ? ids.map((id) => knownTracks.find((track) => track.id === id) ?? { id }) : undefined;
    const edited = {
      ...station,
      id: values.id,
      name: values.name || undefined,
      km: optionalNumber(values.km),
      tracks: station && values.tracks === trackIds.join(", ") ? station.tracks : tracks,
      crossing: toSeconds(values.crossing),
      non_simultaneous_arrival: toSeconds(values.arrival),
      track_reuse: toSeconds(values.reuse),
      yard: Boolean(values.yard),
    };
    return save({ stations: [edited] });
  });
}

/**
 * Build the table of inputs for a segment's running times, by class and direction.
 * @param {NetworkIndex} networkIndex
 * @param {Segment | undefined} segment
 */
function runningTimes(networkIndex, segment) {
  const columnLabels = [t("Running, min"), t("Starting"), t("Braking")];
  const rows = networkIndex.classes.flatMap((name, index) =>
    DIRECTIONS.map((direction) => [
      classLabel(name),
      keywordLabel(direction),
      ...columnLabels.map((columnLabel, column) => {
        const value = toMinutes(segment?.run?.[name]?.[direction]?.[column]);
        return h("input", {
          type: "number",
          min: 0,
          step: "any",
          name: `${index} ${direction} ${column}`,
          value,
          "aria-label": `${classLabel(name)}, ${keywordLabel(direction)}: ${columnLabel}`,
        });
      }),
    ]),
  );
  return [
    table([t("Class"), t("Direction"), ...columnLabels], rows),
    hint(t("Leave a running time empty where that class does not run.")),
  ];
}

/**
 * Open the dialog that adds, edits or removes a segment.
 * @param {NetworkIndex} networkIndex The network of the timetable.
 * @param {Segment | undefined} segment The segment, or undefined to add one.
 * @param {SaveEdit} save Sends an edit of the network to the API.
 */
export function editSegment(networkIndex, segment, save) {
  const fields = [
    !segment && [
      selectField(t("From station"), "from", networkIndex.stationOptions()),
      selectField(t("To station"), "to", networkIndex.stationOptions()),
    ],
    selectField(
      t("Lines"),
      "tracks",
      [
        ["1", t("Single track")],
        ["2", t("Double track")],
      ],
      `${segment?.tracks}`,
    ),
    selectField(t("Block system"), "block", keywordOptions("automatic", "semi-automatic"), segment?.block),
    numberField(t("Headway, min"), "headway", toMinutes(segment?.headway), { required: true }),
    checkbox(t("Either line may be used both ways"), "reversible", segment?.reversible),
    runningTimes(networkIndex, segment),
    segment && checkbox(t("Remove it from the network"), "remove", false),
  ];
  const title = segment ? networkIndex.routeName([segment.from, segment.to]) : t("Add a segment");
  formDialog(title, fields, t("Save"), (values) => {
    const ends = [segment?.from ?? values.from, segment?.to ?? values.to];
    if (values.remove) return save({ remove: { segments: [ends] } });
    const exists = networkIndex.network.segments.some(({ from, to }) => ends.includes(from) && ends.includes(to));
    if (!segment && exists) throw new ProblemError(t("The network has that already. Edit it there."));
    const run = networkIndex.classes.flatMap((name, index) => {
      const directions = DIRECTIONS.filter((direction) => values[`${index} ${direction} 0`]);
      const times = directions.map((direction) => [
        direction,
        [0, 1, 2].map((column) => toSeconds(values[`${index} ${direction} ${column}`]) ?? 0),
      ]);
      return directions.length ? [[name, Object.fromEntries(times)]] : [];
    });
    const properties = {
      tracks: Number(values.tracks),
      block: values.block,
      headway: toSeconds(values.headway),
      reversible: Boolean(values.reversible),
    };
    return save({
      segments: [{ ...segment, from: ends[0], to: ends[1], ...properties, run: Object.fromEntries(run) }],
    });
  });
}
