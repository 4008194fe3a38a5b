// This module shows the result of a capacity study, and publishes its spare paths to the catalogue.

import { post } from "../common/api.js";
import { chart } from "../common/chart.js";
import { h } from "../common/dom.js";
import { checkbox, form, inputField, numberField, optionalNumber } from "../common/forms.js";
import { formatNumber, formatPercent, t } from "../common/i18n.js";
import { classLabel } from "../common/keywords.js";
import { card, columns, definitionList, emptyState, table } from "../common/layout.js";
import { formatTime } from "../common/time.js";
import { showToast } from "../common/toasts.js";

/** @import { NetworkIndex } from "../common/network-index.js" */

/**
 * List the spare paths, with a form that publishes the selected ones to the catalogue.
 * @param {NetworkIndex} networkIndex
 * @param {string} studyUrl
 * @param {Capacity} result
 */
function sparePaths(networkIndex, studyUrl, result) {
  const spare = result.residual.flatMap((residual) => residual.paths);
  if (!spare.length) return emptyState(t("No more paths fit."));
  const selected = new Set(spare.map(({ train }) => train.id));
  /** @param {string} id */
  function toggle(id) {
    if (selected.has(id)) selected.delete(id);
    else selected.add(id);
  }
  const rows = spare.map(({ train, path }) => [
    checkbox(train.id, "path", true, { onchange: () => toggle(train.id) }),
    networkIndex.endsName(train.route),
    classLabel(train.class),
    formatTime(path.calls[0].departure),
    formatTime(path.calls[path.calls.length - 1].arrival),
  ]);
  const limitFields = [
    numberField(t("Most mass, t"), "mass", null),
    numberField(t("Most length, m"), "length", null),
    inputField(t("Traction"), "traction"),
  ];
  const publishForm = form(limitFields, t("Publish to the catalogue"), async ({ mass, length, traction }) => {
    const trainLimits = {
      max_mass_t: optionalNumber(mass),
      max_length_m: optionalNumber(length),
      traction: traction ? [traction] : [],
    };
    const { paths } = await post(`${studyUrl}/catalogue`, { paths: [...selected], limits: trainLimits });
    showToast(t("Paths put in the catalogue: {0}.", paths.length));
  });
  return [publishForm, table([t("Path"), t("Route"), t("Class"), `#${t("Departure")}`, `#${t("Arrival")}`], rows)];
}

/**
 * Chart how speed and delay change as trains are added to a section.
 * @param {NetworkIndex} networkIndex
 * @param {Schemas["Sweep"]} sweep
 */
function loadSweep(networkIndex, { section, loads, limit }) {
  const rows = loads.map((step) => [
    step.trains,
    step.rejected,
    formatNumber(step.sectional_speed_kmh, 1),
    formatNumber(step.knock_on_s / 60, 1),
    formatNumber(step.cost),
    formatNumber(step.delay_cost),
  ]);
  const headings = [
    t("Trains"),
    t("Without a path"),
    t("Sectional speed, km/h"),
    t("Delay from other trains, min"),
    t("Cost"),
    t("Cost of delay"),
  ];
  /** @type {[string, number][]} */
  const markers = [[t("Rational limit"), limit]];
  /** @param {string} name @param {(load: SweepStep) => number} value */
  const curve = (name, value) =>
    chart(t("Trains"), name, [[name, loads.map((step) => [step.trains, value(step)])]], markers);
  return card(
    t("Load sweep"),
    definitionList([t("Section"), networkIndex.sectionName(section)], [t("Rational limit"), limit]),
    columns(
      curve(t("Sectional speed, km/h"), (step) => step.sectional_speed_kmh ?? 0),
      curve(t("Delay from other trains, min"), (step) => step.knock_on_s / 60),
    ),
    table(
      headings.map((heading) => `#${heading}`),
      rows,
    ),
  );
}

/**
 * Show the result of a capacity study.
 * @param {NetworkIndex} networkIndex The network of the timetable.
 * @param {string} studyUrl The study's path in the API.
 * @param {Capacity} result The study's result.
 */
export function capacityResult(networkIndex, studyUrl, result) {
  const rows = result.consumption.map(({ section, trains, share, limiting_segment }) => {
    const spare = result.residual.find((residual) => residual.section === section);
    const used = [h("meter", { value: share, "aria-hidden": "true" }), " ", formatPercent(share)];
    return [
      networkIndex.sectionName(section),
      trains,
      used,
      networkIndex.routeName(limiting_segment ?? []),
      spare?.odd,
      spare?.even,
    ];
  });
  const headings = [
    t("Section"),
    `#${t("Trains")}`,
    t("Capacity used"),
    t("Limiting segment"),
    `#${t("Spare, odd")}`,
    `#${t("Spare, even")}`,
  ];
  return [
    card(t("Capacity"), table(headings, rows)),
    result.sweep && loadSweep(networkIndex, result.sweep),
    card(t("Spare paths"), sparePaths(networkIndex, studyUrl, result)),
  ];
}
