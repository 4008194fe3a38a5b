// This page shows a train's speed profile and the locomotives' rosters.

import { get, withQuery } from "../common/api.js";
import { chart } from "../common/chart.js";
import { fill, h } from "../common/dom.js";
import { form, inputField, numberField } from "../common/forms.js";
import { formatNumber, t } from "../common/i18n.js";
import { classLabel, keywordLabel } from "../common/keywords.js";
import { card, definitionList, emptyState, hint, link, navigate, pageLayout, table } from "../common/layout.js";
import { loadNetworkIndex } from "../common/network-index.js";
import { formatDuration, formatSignedDuration, formatTime } from "../common/time.js";
import { timeline } from "../common/timeline.js";
import { problemView } from "../common/toasts.js";

/** @import { NetworkIndex } from "../common/network-index.js" */

/**
 * Chart a train's speed, the speed limit and the gradient along its route.
 * @param {NetworkIndex} networkIndex
 * @param {SpeedProfile} profile
 */
function speedProfile(networkIndex, { points, stations, energy_kwh, saving_kwh }) {
  /** @type {Point[]} */
  const speeds = points.map(([metres, speed]) => [metres / 1000, speed]);
  /** @type {Point[]} */
  const speedLimits = points.map(([metres, , limit]) => [metres / 1000, limit]);
  /** @type {Point[]} */
  const gradients = points.map(([metres, , , gradient]) => [metres / 1000, gradient]);
  /** @type {[string, number][]} */
  const markers = stations.map(({ station, m }) => [networkIndex.stationName(station), m / 1000]);
  return [
    definitionList(
      [t("Energy, kWh"), formatNumber(energy_kwh)],
      [t("Saved by using its reserves, kWh"), formatNumber(saving_kwh)],
    ),
    chart(
      t("km"),
      t("km/h"),
      [
        [t("Speed"), speeds],
        [t("Speed limit"), speedLimits],
      ],
      markers,
    ),
    chart(t("km"), t("Gradient, ‰"), [[t("Gradient, ‰"), gradients]]),
  ];
}

/**
 * Show a rotation with a row for each period, which is one locomotive's work.
 * @param {NetworkIndex} networkIndex
 * @param {number} period
 * @param {Schemas["Rotation"]} rotation
 * @param {number} index
 */
function rotationView(networkIndex, period, { traction, locomotives, duties }, index) {
  /** @param {Duty} duty */
  const nameOf = (duty) => (duty.kind === "train" ? (duty.train ?? "") : keywordLabel(duty.kind));
  /** @type {Parameters<typeof timeline>[1]} */
  const rows = Array.from({ length: locomotives }, (_, row) => [
    `№ ${row + 1}`,
    // The last duty may run on past the rotation's end, into the first locomotive's row.
    [row, row + locomotives, row - locomotives].flatMap((periodIndex) =>
      duties.map((duty) => ({
        since: duty.start - periodIndex * period,
        until: duty.end - periodIndex * period,
        label: nameOf(duty),
        kind: duty.kind,
        title: `${nameOf(duty)}: ${networkIndex.routeName([duty.origin, duty.target])}`,
      })),
    ),
  ]);
  const title = `${t("Rotation {0}", index + 1)} · ${classLabel(traction)}`;
  const dutyRows = duties.map((duty) => [
    duty.kind === "train" ? link(duty.train, "graph", { train: duty.train }) : nameOf(duty),
    networkIndex.routeName([...new Set([duty.origin, duty.target])]),
    formatTime(duty.start),
    formatTime(duty.end),
  ]);
  const details = table([t("Duty"), t("Route"), `#${t("Start")}`, `#${t("End")}`], dutyRows);
  return [
    h("h3", {}, title),
    timeline(title, rows, 0, period),
    h("details", {}, h("summary", {}, t("As a table")), details),
  ];
}

/**
 * Show the locomotives needed, and their rotations.
 * @param {NetworkIndex} networkIndex
 * @param {Roster} roster
 */
function rosterView(networkIndex, roster) {
  if (!roster.rotations.length)
    return emptyState(t("No train here needs a locomotive. Give trains a consist in the scenario."));
  return [
    definitionList(
      [t("Locomotives"), roster.locomotives],
      [t("Idle in all"), formatDuration(roster.idle_s)],
      [t("Light running, km"), formatNumber(roster.light_km)],
    ),
    roster.savings.length > 0 && [
      h("h3", {}, t("Shifts that would save a locomotive")),
      table(
        [t("Train"), t("Change")],
        roster.savings.map(({ train, seconds }) => [link(train, "graph", { train }), formatSignedDuration(seconds)]),
      ),
    ],
    roster.rotations.map((rotation, index) => rotationView(networkIndex, roster.period_s, rotation, index)),
  ];
}

/**
 * Show a placeholder until slow content is ready, so that the page appears at once.
 * @param {Child | Promise<Child>} content
 */
function deferred(content) {
  const container = h("div", { class: "stack" }, hint(t("Working it out…")));
  Promise.resolve(content).then((loaded) => fill(container, loaded));
  return container;
}

/**
 * Build the locomotives page.
 * @type {Page}
 */
export default async function rostersPage(context) {
  const networkIndex = await loadNetworkIndex(context);
  const train = context.query.get("train");
  const minutes = context.query.get("turnaround");
  const turnaround = minutes ? Math.round(60 * Number(minutes)) : null;
  const profile = deferred(
    train
      ? get(withQuery(`${context.base}/speed-profile`, { train })).then(
          (result) => speedProfile(networkIndex, result),
          problemView,
        )
      : hint(t("Type the number of a train that has a locomotive.")),
  );
  const rotations = deferred(
    get(withQuery(`${context.base}/rosters`, { turnaround })).then(
      (result) => rosterView(networkIndex, result),
      problemView,
    ),
  );
  return pageLayout(
    t("Locomotives"),
    card(
      t("Speed profile"),
      form(inputField(t("Train"), "train", { value: train, required: true }), t("Show"), (values) =>
        navigate("rosters", { ...values, turnaround: minutes }),
      ),
      profile,
    ),
    card(
      t("Rosters"),
      form(
        numberField(t("Turnaround, min"), "turnaround", minutes ? Number(minutes) : null),
        t("Work out again"),
        (values) => navigate("rosters", { ...values, train }),
      ),
      rotations,
    ),
  );
}
