// This module shows the result of a delay study.

import { formatNumber, formatPercent, t } from "../common/i18n.js";
import { classLabel, keywordLabel } from "../common/keywords.js";
import { card, columns, definitionList, hint, link, table } from "../common/layout.js";
import { formatDuration, formatTime } from "../common/time.js";

/** @import { NetworkIndex } from "../common/network-index.js" */

/**
 * Format punctuality figures as table cells.
 * @param {Punctuality} punctuality
 */
const punctualityCells = (punctuality) => [
  formatPercent(punctuality.within_3m.value),
  formatPercent(punctuality.within_5m.value),
  formatPercent(punctuality.within_15m.value),
  formatDuration(punctuality.mean_delay_s),
];

/**
 * Link to a train on the graph.
 * @param {string} train
 */
const graphLink = (train) => link(train, "graph", { train });

/**
 * Show the result of a delay study.
 * @param {NetworkIndex} networkIndex The network of the timetable.
 * @param {Simulation} result The study's result.
 */
export function delayResult(networkIndex, result) {
  const headings = [`#${t("Within 3 min")}`, `#${t("Within 5 min")}`, `#${t("Within 15 min")}`, `#${t("Mean delay")}`];
  const leastPunctual = Object.entries(result.by_train)
    .sort(([, a], [, b]) => b.mean_delay_s - a.mean_delay_s)
    .slice(0, 10);
  const bufferRows = result.fragile.map((buffer) => [
    [graphLink(buffer.first), " → ", graphLink(buffer.second)],
    networkIndex.stationName(buffer.station),
    formatTime(buffer.time),
    keywordLabel(buffer.rule),
    formatDuration(buffer.buffer_s),
    formatDuration(buffer.saving_s),
  ]);
  return [
    columns(
      card(
        t("Punctuality"),
        definitionList(
          [t("Days simulated"), formatNumber(result.runs ?? 1)],
          [t("Within 5 min"), formatPercent(result.punctuality?.within_5m.value)],
          [t("A train's own delay"), formatDuration(result.primary_s)],
          [t("Delay from other trains"), formatDuration(result.knock_on_s)],
          [t("Cost of delay"), formatNumber(result.delay_cost)],
        ),
        table(
          [t("Class"), ...headings],
          Object.entries(result.by_class).map(([name, punctuality]) => [
            classLabel(name),
            ...punctualityCells(punctuality),
          ]),
        ),
      ),
      card(
        t("The least punctual trains"),
        table(
          [t("Train"), ...headings],
          leastPunctual.map(([train, punctuality]) => [graphLink(train), ...punctualityCells(punctuality)]),
          t("No train ran."),
        ),
      ),
    ),
    card(
      t("Fragile meets"),
      hint(t("Where one more minute between two trains would save the most delay in a day.")),
      table(
        [t("Trains"), t("Station"), `#${t("Time")}`, t("Rule"), `#${t("Buffer now")}`, `#${t("Saving")}`],
        bufferRows,
        t("None was found."),
      ),
    ),
  ];
}
