// This module is the fourth step of a flow plan: it runs the calculation and shows the result.

import { download } from "../common/api.js";
import { h, refill } from "../common/dom.js";
import { button } from "../common/forms.js";
import { formatNumber, t } from "../common/i18n.js";
import { keywordLabel } from "../common/keywords.js";
import { actionBar, definitionList, emptyState, link, table } from "../common/layout.js";
import { formatDays } from "../common/time.js";

/** @import { VariantEditor } from "./variant-editor.js" */

/**
 * Build a table with a heading, or nothing if it has no rows.
 * @param {string} title
 * @param {string[]} headings
 * @param {Child[][] | undefined} rows
 */
const optionalTable = (title, headings, rows) => (rows?.length ? [h("h3", {}, title), table(headings, rows)] : null);

/**
 * Show a calculation's assignments, and what it could not carry.
 * @param {VariantEditor} work
 * @param {Calculation} result
 */
function calculationResult({ networkIndex }, { table: { assignments, cuts, gaps }, year, sharing, groups }) {
  const rows = assignments.map((assignment) => [
    networkIndex.routeName(assignment.route),
    keywordLabel(assignment.kind),
    assignment.paths,
    assignment.heavy || "",
    formatNumber(assignment.km),
  ]);
  return [
    definitionList(
      [t("Assignments"), assignments.length],
      [t("Paths"), assignments.reduce((sum, assignment) => sum + assignment.paths, 0)],
      [t("Disagreements of matrices"), gaps.length],
      [t("Group trains"), groups?.trains.length],
      [t("Wagon-hours of waiting"), formatNumber(groups?.wagon_hours)],
    ),
    optionalTable(
      t("Wagons that cannot be carried"),
      [t("Route"), `#${t("Month")}`, `#${t("Wagons a day")}`],
      year?.shortfalls.map((shortfall) => [
        networkIndex.routeName(shortfall.ends),
        shortfall.month,
        formatNumber(shortfall.wagons, 1),
      ]),
    ),
    optionalTable(
      t("Cut by a section's limit"),
      [t("Route"), t("Section"), `#${t("Wanted")}`, `#${t("Kept")}`],
      cuts.map((cut) => [networkIndex.routeName(cut.route), networkIndex.routeName(cut.section), cut.wanted, cut.kept]),
    ),
    h("h3", {}, t("Assignments")),
    table(
      [t("Route"), t("Kind"), `#${t("Paths")}`, `#${t("Heavy trains")}`, `#${t("km")}`],
      rows,
      t("The matrices give no trains."),
    ),
    optionalTable(
      t("Shared paths"),
      [t("Route"), t("Trains"), t("Days")],
      sharing?.paths.map((sharedPath) => [
        networkIndex.endsName(sharedPath.route),
        sharedPath.trains.join(", "),
        formatDays(sharedPath),
      ]),
    ),
  ];
}

/**
 * Build the step that calculates the variant and shows the result.
 * @param {VariantEditor} editor The variant that is being worked on.
 */
export async function reviewStep(editor) {
  const container = h("div", { class: "stack" });
  function draw() {
    const { result } = editor;
    refill(
      container,
      actionBar(
        button(t("Calculate"), () => editor.calculate().then(draw), { class: !result && "primary" }),
        result && button(t("Tables (Excel)"), () => download(`${editor.url}/exports/tables.xlsx`, "tables.xlsx")),
        result && button(t("Diagram of flows (SVG)"), () => download(`${editor.url}/exports/flows.svg`, "flows.svg")),
        result && link(`${t("Go on to issue it")} →`, "flows", { variant: editor.variant.id, step: "issue" }),
      ),
      result
        ? calculationResult(editor, result)
        : emptyState(t("It has not been calculated as it now stands. Calculating files nothing.")),
    );
  }
  draw();
  return container;
}
