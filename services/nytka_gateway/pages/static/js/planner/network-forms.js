// Editing a station or a segment. What a form does not show is kept as it was.

import { Problem } from "../common/api.js";
import { h } from "../common/dom.js";
import { amount, ask, choice, field, optional, tick } from "../common/forms.js";
import { hint, table } from "../common/layout.js";
import { className, term, termChoices } from "../common/terms.js";
import { t } from "../common/words.js";

/** @import { Railway } from "../common/railway.js" */
/** @import { Save } from "./network.js" */

/** @type {Way[]} */
const WAYS = ["forward", "backward"];

/** @param {number | undefined} seconds */
const minutes = (seconds) => (seconds === undefined ? undefined : Number((seconds / 60).toFixed(3)));

/** @param {string} text */
const seconds = (text) => (text ? Math.round(60 * Number(text)) : undefined);

/** @param {Railway} railway @param {Station | undefined} station @param {Save} save */
export function editStation(railway, station, save) {
  const had = station ? railway.tracks(station.id) : ["1", "2"];
  const fields = [
    field(t("Code"), "id", { value: station?.id, required: true, readonly: Boolean(station) }),
    field(t("Name"), "name", { value: station?.name }),
    amount(t("km"), "km", station?.km, { min: null }),
    field(t("Tracks, with commas between"), "tracks", { value: had.join(", ") }),
    amount(t("Crossing interval, min"), "crossing", minutes(station?.crossing ?? 0)),
    amount(t("Non-simultaneous arrival, min"), "arrival", minutes(station?.non_simultaneous_arrival ?? 0)),
    amount(t("Track reuse, min"), "reuse", minutes(station?.track_reuse)),
    tick(t("It has a yard"), "yard", station?.yard),
    station && tick(t("Remove it from the network"), "remove", false),
  ];
  ask(station ? railway.name(station.id) : t("Add a station"), fields, t("Save"), (values) => {
    if (values.remove) return save({ remove: { stations: [values.id] } });
    if (!station && railway.stations.has(values.id))
      throw new Problem(t("The network has that already. Edit it there."));
    const known = Array.isArray(station?.tracks) ? station.tracks : [];
    const ids = values.tracks
      .split(",")
      .map((id) => id.trim())
      .filter(Boolean);
    const tracks = ids.length ? ids.map((id) => known.find((own) => own.id === id) ?? { id }) : undefined;
    const edited = {
      ...station,
      id: values.id,
      name: values.name || undefined,
      km: optional(values.km),
      tracks: station && values.tracks === had.join(", ") ? station.tracks : tracks,
      crossing: seconds(values.crossing),
      non_simultaneous_arrival: seconds(values.arrival),
      track_reuse: seconds(values.reuse),
      yard: Boolean(values.yard),
    };
    return save({ stations: [edited] });
  });
}

/** @param {Railway} railway @param {Segment | undefined} segment */
function runningTimes(railway, segment) {
  const parts = [t("Running, min"), t("Starting"), t("Braking")];
  const rows = railway.classes.flatMap((name, index) =>
    WAYS.map((way) => [
      className(name),
      term(way),
      ...parts.map((part, column) => {
        const value = minutes(segment?.run?.[name]?.[way]?.[column]);
        return h("input", {
          type: "number",
          min: 0,
          step: "any",
          name: `${index} ${way} ${column}`,
          value,
          "aria-label": `${className(name)}, ${term(way)}: ${part}`,
        });
      }),
    ]),
  );
  return [
    table([t("Class"), t("Direction"), ...parts], rows),
    hint(t("Leave a running time empty where that class does not run.")),
  ];
}

/** @param {Railway} railway @param {Segment | undefined} segment @param {Save} save */
export function editSegment(railway, segment, save) {
  const fields = [
    !segment && [
      choice(t("From station"), "from", railway.stationChoices()),
      choice(t("To station"), "to", railway.stationChoices()),
    ],
    choice(
      t("Lines"),
      "tracks",
      [
        ["1", t("Single track")],
        ["2", t("Double track")],
      ],
      `${segment?.tracks}`,
    ),
    choice(t("Block system"), "block", termChoices("automatic", "semi-automatic"), segment?.block),
    amount(t("Headway, min"), "headway", minutes(segment?.headway), { required: true }),
    tick(t("Either line may be used both ways"), "reversible", segment?.reversible),
    runningTimes(railway, segment),
    segment && tick(t("Remove it from the network"), "remove", false),
  ];
  ask(segment ? railway.chain([segment.from, segment.to]) : t("Add a segment"), fields, t("Save"), (values) => {
    const ends = [segment?.from ?? values.from, segment?.to ?? values.to];
    if (values.remove) return save({ remove: { segments: [ends] } });
    if (!segment && railway.network.segments.some((own) => ends.includes(own.from) && ends.includes(own.to))) {
      throw new Problem(t("The network has that already. Edit it there."));
    }
    const run = railway.classes.flatMap((name, index) => {
      const given = WAYS.filter((way) => values[`${index} ${way} 0`]);
      const times = given.map((way) => [
        way,
        [0, 1, 2].map((column) => seconds(values[`${index} ${way} ${column}`]) ?? 0),
      ]);
      return given.length ? [[name, Object.fromEntries(times)]] : [];
    });
    const terms = {
      tracks: Number(values.tracks),
      block: values.block,
      headway: seconds(values.headway),
      reversible: Boolean(values.reversible),
    };
    return save({ segments: [{ ...segment, from: ends[0], to: ends[1], ...terms, run: Object.fromEntries(run) }] });
  });
}
