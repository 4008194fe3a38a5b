// What a study of delay has found.

import { card, columns, facts, hint, link, table } from "../common/layout.js";
import { className, term } from "../common/terms.js";
import { clock, duration } from "../common/time.js";
import { number, percent, t } from "../common/words.js";

/** @import { Railway } from "../common/railway.js" */

/** @param {Punctuality} own */
const figures = (own) => [
  percent(own.within_3m.value),
  percent(own.within_5m.value),
  percent(own.within_15m.value),
  duration(own.mean_delay_s),
];

/** @param {string} train */
const onGraph = (train) => link(train, "graph", { train });

/** @param {Railway} railway @param {Simulation} result */
export function delayResult(railway, result) {
  const headings = [`#${t("Within 3 min")}`, `#${t("Within 5 min")}`, `#${t("Within 15 min")}`, `#${t("Mean delay")}`];
  const worst = Object.entries(result.by_train)
    .sort((a, b) => b[1].mean_delay_s - a[1].mean_delay_s)
    .slice(0, 10);
  const fragile = result.fragile.map((own) => [
    [onGraph(own.first), " → ", onGraph(own.second)],
    railway.name(own.station),
    clock(own.time),
    term(own.rule),
    duration(own.buffer_s),
    duration(own.saving_s),
  ]);
  return [
    columns(
      card(
        t("Punctuality"),
        facts(
          [t("Days simulated"), number(result.runs ?? 1)],
          [t("Within 5 min"), percent(result.punctuality?.within_5m.value)],
          [t("A train's own delay"), duration(result.primary_s)],
          [t("Delay from other trains"), duration(result.knock_on_s)],
          [t("Cost of delay"), number(result.delay_cost)],
        ),
        table(
          [t("Class"), ...headings],
          Object.entries(result.by_class).map(([name, own]) => [className(name), ...figures(own)]),
        ),
      ),
      card(
        t("The least punctual trains"),
        table(
          [t("Train"), ...headings],
          worst.map(([train, own]) => [onGraph(train), ...figures(own)]),
          t("No train ran."),
        ),
      ),
    ),
    card(
      t("Fragile meets"),
      hint(t("Where one more minute between two trains would save the most delay in a day.")),
      table(
        [t("Trains"), t("Station"), `#${t("Time")}`, t("Rule"), `#${t("Buffer now")}`, `#${t("Saving")}`],
        fragile,
        t("None was found."),
      ),
    ),
  ];
}
