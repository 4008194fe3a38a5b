// A station, opened into its tracks.

import { h } from "../common/dom.js";
import { dialog } from "../common/forms.js";
import { hint, table } from "../common/layout.js";
import { clock, duration } from "../common/time.js";
import { timeline } from "../common/timeline.js";
import { t } from "../common/words.js";
import { plotOf } from "./scene.js";

/** @import { Desk } from "./desk.js" */

/** @param {Desk} desk @param {string} station @param {number[]} hours */
export function showStation(desk, station, [since, until]) {
  const [plot, { railway }] = [plotOf(desk), desk];
  const stays = desk.overview.entries
    .flatMap(({ train, path }) => {
      const call = path?.calls.find((own) => own.station === station);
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
  const tracks = [...new Set([...railway.tracks(station), ...stays.map((stay) => stay.track)])];
  /** @type {Parameters<typeof timeline>[1]} */
  const rows = tracks.map((track) => [
    track ? t("track {0}", track) : t("no track"),
    stays
      .filter((stay) => stay.track === track)
      .map((stay) => ({
        ...stay,
        label: stay.train.id,
        title: `${stay.train.id}: ${clock(stay.since)} – ${clock(stay.until)}`,
      })),
  ]);
  const title = t("Track occupancy: {0}", railway.name(station));
  const listed = stays.map((stay) => [
    stay.train.id,
    railway.ends(stay.train.route),
    clock(stay.since),
    clock(stay.until),
    stay.until > stay.since ? duration(stay.until - stay.since) : "",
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
    table(headings, listed, t("No train calls here in these hours.")),
  );
  dialog(title, () => content, true);
}
