// The last step: asking for the variant's paths, and what became of them.

import { absent, get, post } from "../common/api.js";
import { h } from "../common/dom.js";
import { button } from "../common/forms.js";
import { actions, empty, facts, hint, link, table } from "../common/layout.js";
import { living } from "../common/live.js";
import { said } from "../common/messages.js";
import { note } from "../common/notes.js";
import { term } from "../common/terms.js";
import { moment } from "../common/time.js";
import { t } from "../common/words.js";

/** @import { Worksheet } from "./worksheet.js" */

/** @param {Worksheet} work @param {IssueReport} report */
function fulfilment({ railway, variant }, report) {
  const rows = report.assignments.map((own) => [
    railway.chain(own.route),
    term(own.kind),
    own.trains.length,
    own.booked,
    own.unthreaded.map(({ train, reason }) => hint(h("strong", {}, train), " ", said(reason))),
  ]);
  return [
    h(
      "h3",
      {},
      report.variant === variant.id ? t("Issue {0}", report.issue) : t("Issue {0}, of another variant", report.issue),
    ),
    facts(
      [t("Issued"), `${moment(report.at)}, ${report.by}`],
      [t("Booked"), report.assignments.reduce((sum, own) => sum + own.booked, 0)],
      [t("Awaiting an answer"), report.waiting],
    ),
    table([t("Route"), t("Kind"), `#${t("Wanted")}`, `#${t("Booked")}`, t("Without a path")], rows),
  ];
}

/** @param {Worksheet} work */
export async function issuing(work) {
  const { part, refresh } = await living(work.visit, ["request", "flow-plan"], async () => {
    const report = await get(`${work.visit.base}/flow-issue`).catch(absent(404));
    return report ? fulfilment(work, report) : empty(t("No flow plan has been issued for this timetable."));
  });
  async function issue() {
    const { filed, withdrawn, unchanged } = await post(`${work.address}/issue`);
    note(t("Trains filed: {0}. Withdrawn: {1}. Unchanged: {2}.", filed.length, withdrawn.length, unchanged));
    await refresh();
  }
  return [
    h(
      "p",
      {},
      work.result
        ? t("Its trains replace those of the last issue. Each path that is found is booked at once.")
        : t("Calculate it first."),
    ),
    actions(
      button(t("Issue the plan"), issue, { class: "primary", disabled: !work.result }),
      link(t("Show on the graph"), "graph"),
    ),
    part,
  ];
}
