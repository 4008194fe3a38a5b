// This module is the last step of a flow plan: it requests the variant's paths and reports what became of them.

import { get, nullOnStatus, post } from "../common/api.js";
import { h } from "../common/dom.js";
import { button } from "../common/forms.js";
import { t } from "../common/i18n.js";
import { keywordLabel } from "../common/keywords.js";
import { actionBar, definitionList, emptyState, hint, link, table } from "../common/layout.js";
import { liveRegion } from "../common/live.js";
import { formatTimestamp } from "../common/time.js";
import { showToast } from "../common/toasts.js";

/** @import { VariantEditor } from "./variant-editor.js" */

/**
 * Show how many of an issue's trains are booked, and why the others have no path.
 * @param {VariantEditor} work
 * @param {IssueReport} report
 */
function issueReport({ networkIndex, variant }, report) {
  const rows = report.assignments.map((assignment) => [
    networkIndex.routeName(assignment.route),
    keywordLabel(assignment.kind),
    assignment.trains.length,
    assignment.booked,
    assignment.unthreaded.map(({ train, reason }) => hint(h("strong", {}, train), " ", reason)),
  ]);
  return [
    h(
      "h3",
      {},
      report.variant === variant.id ? t("Issue {0}", report.issue) : t("Issue {0}, of another variant", report.issue),
    ),
    definitionList(
      [t("Issued"), `${formatTimestamp(report.at)}, ${report.by}`],
      [t("Booked"), report.assignments.reduce((sum, assignment) => sum + assignment.booked, 0)],
      [t("Awaiting an answer"), report.waiting],
    ),
    table([t("Route"), t("Kind"), `#${t("Wanted")}`, `#${t("Booked")}`, t("Without a path")], rows),
  ];
}

/**
 * Build the step that issues the flow plan.
 * @param {VariantEditor} editor The variant that is being worked on.
 */
export async function issueStep(editor) {
  const { element, refresh } = await liveRegion(editor.context, ["request", "flow-plan"], async () => {
    const report = await get(`${editor.context.base}/flow-issue`).catch(nullOnStatus(404));
    return report ? issueReport(editor, report) : emptyState(t("No flow plan has been issued for this timetable."));
  });
  async function issue() {
    const { filed, withdrawn, unchanged } = await post(`${editor.url}/issue`);
    showToast(t("Trains filed: {0}. Withdrawn: {1}. Unchanged: {2}.", filed.length, withdrawn.length, unchanged));
    await refresh();
  }
  return [
    h(
      "p",
      {},
      editor.result
        ? t("Its trains replace those of the last issue. Each path that is found is booked at once.")
        : t("Calculate it first."),
    ),
    actionBar(
      button(t("Issue the plan"), issue, { class: "primary", disabled: !editor.result }),
      link(t("Show on the graph"), "graph"),
    ),
    element,
  ];
}
