// A train's speed profile, and the locomotives' rosters.

import { get, withQuery } from "../common/api.js";
import { chart } from "../common/chart.js";
import { fill, h } from "../common/dom.js";
import { amount, field, form } from "../common/forms.js";
import { card, empty, facts, go, hint, link, sheet, table } from "../common/layout.js";
import { problemView } from "../common/notes.js";
import { railwayOf } from "../common/railway.js";
import { className, term } from "../common/terms.js";
import { clock, duration, signed } from "../common/time.js";
import { timeline } from "../common/timeline.js";
import { number, t } from "../common/words.js";

/** @import { Railway } from "../common/railway.js" */

/** @param {Railway} railway @param {SpeedProfile} profile */
function speedProfile(railway, { points, stations, energy_kwh, saving_kwh }) {
  /** @param {number} column @returns {Point[]} */
  const curve = (column) => points.map((point) => [point[0] / 1000, point[column]]);
  /** @type {[string, number][]} */
  const marks = stations.map(({ station, m }) => [railway.name(station), m / 1000]);
  return [
    facts([t("Energy, kWh"), number(energy_kwh)], [t("Saved by using its reserves, kWh"), number(saving_kwh)]),
    chart(
      t("km"),
      t("km/h"),
      [
        [t("Speed"), curve(1)],
        [t("Speed limit"), curve(2)],
      ],
      marks,
    ),
    chart(t("km"), t("Gradient, ‰"), [[t("Gradient, ‰"), curve(3)]]),
  ];
}

/** A row for each period of a rotation, which is one locomotive's work.
 * @param {Railway} railway @param {number} period @param {Rosters["rotations"][number]} rotation @param {number} index */
function rotationView(railway, period, { traction, locomotives, duties }, index) {
  /** @param {Duty} duty */
  const nameOf = (duty) => (duty.kind === "train" ? (duty.train ?? "") : term(duty.kind));
  /** @type {Parameters<typeof timeline>[1]} */
  const rows = Array.from({ length: locomotives }, (_, row) => [
    `№ ${row + 1}`,
    // The last duty may run on past the rotation's end, into the first locomotive's row.
    [row, row + locomotives, row - locomotives].flatMap((lap) =>
      duties.map((duty) => ({
        since: duty.start - lap * period,
        until: duty.end - lap * period,
        label: nameOf(duty),
        kind: duty.kind,
        title: `${nameOf(duty)}: ${railway.chain([duty.origin, duty.target])}`,
      })),
    ),
  ]);
  const title = `${t("Rotation {0}", index + 1)} · ${className(traction)}`;
  const listed = duties.map((duty) => [
    duty.kind === "train" ? link(duty.train, "graph", { train: duty.train }) : nameOf(duty),
    railway.chain([...new Set([duty.origin, duty.target])]),
    clock(duty.start),
    clock(duty.end),
  ]);
  const details = table([t("Duty"), t("Route"), `#${t("Start")}`, `#${t("End")}`], listed);
  return [
    h("h3", {}, title),
    timeline(title, rows, 0, period),
    h("details", {}, h("summary", {}, t("As a table")), details),
  ];
}

/** @param {Railway} railway @param {Rosters} found */
function rosterView(railway, found) {
  if (!found.rotations.length)
    return empty(t("No train here needs a locomotive. Give trains a consist in the scenario."));
  return [
    facts(
      [t("Locomotives"), found.locomotives],
      [t("Idle in all"), duration(found.idle_s)],
      [t("Light running, km"), number(found.light_km)],
    ),
    found.savings.length > 0 && [
      h("h3", {}, t("Shifts that would save a locomotive")),
      table(
        [t("Train"), t("Change")],
        found.savings.map(({ train, seconds }) => [link(train, "graph", { train }), signed(seconds)]),
      ),
    ],
    found.rotations.map((rotation, index) => rotationView(railway, found.period_s, rotation, index)),
  ];
}

/** On a large timetable these take a while, so the page is shown first. @param {Child | Promise<Child>} content */
function later(content) {
  const part = h("div", { class: "stack" }, hint(t("Working it out…")));
  Promise.resolve(content).then((own) => fill(part, own));
  return part;
}

/** @type {Page} */
export default async function rosters(visit) {
  const [railway, train, minutes] = [await railwayOf(visit), visit.query.get("train"), visit.query.get("turnaround")];
  const turnaround = minutes ? Math.round(60 * Number(minutes)) : null;
  const [profile, rotations] = [
    train
      ? get(withQuery(`${visit.base}/speed-profile`, { train })).then(
          (found) => speedProfile(railway, found),
          problemView,
        )
      : hint(t("Type the number of a train that has a locomotive.")),
    get(withQuery(`${visit.base}/rosters`, { turnaround })).then((found) => rosterView(railway, found), problemView),
  ].map(later);
  return sheet(
    t("Locomotives"),
    card(
      t("Speed profile"),
      form(field(t("Train"), "train", { value: train, required: true }), t("Show"), (values) =>
        go("rosters", { ...values, turnaround: minutes }),
      ),
      profile,
    ),
    card(
      t("Rosters"),
      form(
        amount(t("Turnaround, min"), "turnaround", minutes ? Number(minutes) : null),
        t("Work out again"),
        (values) => go("rosters", { ...values, train }),
      ),
      rotations,
    ),
  );
}
