// The fourth step: the calculation, and what it comes to.

import { download } from "../common/api.js";
import { h, refill } from "../common/dom.js";
import { button } from "../common/forms.js";
import { actions, empty, facts, link, table } from "../common/layout.js";
import { term } from "../common/terms.js";
import { daysOf } from "../common/time.js";
import { number, t } from "../common/words.js";

/** @import { Worksheet } from "./worksheet.js" */

/** @param {string} title @param {string[]} headings @param {Child[][] | undefined} rows */
const ifAny = (title, headings, rows) => (rows?.length ? [h("h3", {}, title), table(headings, rows)] : null);

/** @param {Worksheet} work @param {Calculation} result */
function findings({ railway }, { table: { assignments, cuts, gaps }, year, sharing, groups }) {
  const rows = assignments.map((own) => [
    railway.chain(own.route),
    term(own.kind),
    own.paths,
    own.heavy || "",
    number(own.km),
  ]);
  return [
    facts(
      [t("Assignments"), assignments.length],
      [t("Paths"), assignments.reduce((sum, own) => sum + own.paths, 0)],
      [t("Disagreements of matrices"), gaps.length],
      [t("Group trains"), groups?.trains.length],
      [t("Wagon-hours of waiting"), number(groups?.wagon_hours)],
    ),
    ifAny(
      t("Wagons that cannot be carried"),
      [t("Route"), `#${t("Month")}`, `#${t("Wagons a day")}`],
      year?.shortfalls.map((own) => [railway.chain(own.ends), own.month, number(own.wagons, 1)]),
    ),
    ifAny(
      t("Cut by a section's limit"),
      [t("Route"), t("Section"), `#${t("Wanted")}`, `#${t("Kept")}`],
      cuts.map((own) => [railway.chain(own.route), railway.chain(own.section), own.wanted, own.kept]),
    ),
    h("h3", {}, t("Assignments")),
    table(
      [t("Route"), t("Kind"), `#${t("Paths")}`, `#${t("Heavy trains")}`, `#${t("km")}`],
      rows,
      t("The matrices give no trains."),
    ),
    ifAny(
      t("Shared paths"),
      [t("Route"), t("Trains"), t("Days")],
      sharing?.paths.map((own) => [railway.ends(own.route), own.trains.join(", "), daysOf(own)]),
    ),
  ];
}

/** @param {Worksheet} work */
export async function review(work) {
  const part = h("div", { class: "stack" });
  function draw() {
    const { result } = work;
    refill(
      part,
      actions(
        button(t("Calculate"), () => work.calculate().then(draw), { class: !result && "primary" }),
        result && button(t("Tables (Excel)"), () => download(`${work.address}/exports/tables.xlsx`, "tables.xlsx")),
        result && button(t("Diagram of flows (SVG)"), () => download(`${work.address}/exports/flows.svg`, "flows.svg")),
        result && link(`${t("Go on to issue it")} →`, "flows", { variant: work.variant.id, step: "issue" }),
      ),
      result
        ? findings(work, result)
        : empty(t("It has not been calculated as it now stands. Calculating files nothing.")),
    );
  }
  draw();
  return part;
}
