// This page starts studies, lists them and shows their results.

import { call, get, post, withQuery } from "../common/api.js";
import { h } from "../common/dom.js";
import { button, checkbox, form, numberField, selectField } from "../common/forms.js";
import { formatPercent, t } from "../common/i18n.js";
import { keywordLabel, keywordOptions } from "../common/keywords.js";
import {
  actionBar,
  badge,
  card,
  columns,
  hint,
  link,
  navigate,
  pagedList,
  pageLayout,
  table,
} from "../common/layout.js";
import { liveRegion } from "../common/live.js";
import { loadNetworkIndex } from "../common/network-index.js";
import { formatTimestamp } from "../common/time.js";
import { capacityResult } from "./capacity.js";
import { isUnfinished } from "./polling.js";
import { delayResult } from "./punctuality.js";

/** @import { NetworkIndex } from "../common/network-index.js" */

/**
 * Build the forms that start a delay study and a capacity study.
 * @param {PageContext} context
 * @param {NetworkIndex} networkIndex
 */
function studyForms(context, networkIndex) {
  /** @param {string} kind @param {object} params */
  const startStudy = async (kind, params) =>
    navigate("studies", { study: (await post(`${context.base}/${kind}-studies`, params)).id });
  const delayFields = [
    numberField(t("Days to simulate"), "runs", 500, { min: 1, step: 1, required: true }),
    selectField(t("The dispatcher's policy"), "policy", keywordOptions("keep-order", "redispatch")),
  ];
  const capacityFields = [
    selectField(t("Section"), "section", [["", t("All")], ...networkIndex.sectionOptions()]),
    selectField(t("Class"), "class", networkIndex.classOptions(), networkIndex.classes.at(-1)),
    checkbox(t("With a load sweep (slower)"), "sweep", false),
  ];
  return columns(
    card(
      t("Punctuality and fragile meets"),
      hint(t("Many days with random delays, whose laws are illustrative. To delay one train, choose it on the graph.")),
      form(delayFields, t("Simulate"), ({ runs, policy }) => startStudy("delay", { runs: Number(runs), policy })),
    ),
    card(
      t("Capacity and spare paths"),
      hint(t("How much of each section is used, and how many more paths fit.")),
      form(capacityFields, t("Study capacity"), (values) => {
        const scope = { section: values.section || undefined, train_class: values.class };
        return startStudy("capacity", { ...scope, sweep: values.sweep ? scope : undefined });
      }),
    ),
  );
}

/**
 * Build the table row of a study.
 * @param {Study} study
 */
const studyRow = (study) => [
  link(keywordLabel(study.kind), "studies", { study: study.id }),
  study.revision,
  formatTimestamp(study.asked_at),
  study.by,
  badge(study.state),
  formatPercent(study.score?.punctuality?.within_5m.value),
];

/**
 * Show one study's progress, and then its result.
 * @param {PageContext} context
 * @param {NetworkIndex} networkIndex
 * @param {string} id
 */
async function studyView(context, networkIndex, id) {
  const url = `studies/${encodeURIComponent(id)}`;
  /** @type {Child} */
  let result;
  const { element } = await liveRegion(context, ["study"], async (refresh) => {
    /** @type {Study} */
    const study = await get(url);
    const heading = actionBar(
      link(`← ${t("All studies")}`, "studies"),
      badge(study.state),
      hint(`${keywordLabel(study.kind)} · ${t("Revision {0}", study.revision)} · ${formatTimestamp(study.asked_at)}`),
    );
    if (isUnfinished(study)) {
      // Progress sends no events, so it is polled. After a lost connection, the event stream restarts the polling.
      setTimeout(() => refresh().catch(() => {}), 700);
      return [
        heading,
        h("progress", { value: study.done, "aria-label": t("Progress") }),
        actionBar(button(t("Cancel"), () => call("DELETE", url).then(refresh))),
      ];
    }
    if (study.state !== "done") return [heading, hint(study.detail)];
    result ??=
      study.kind === "capacity"
        ? capacityResult(networkIndex, url, await get(`${url}/result`))
        : delayResult(networkIndex, await get(`${url}/result`));
    return [heading, result];
  });
  return element;
}

/**
 * Build the studies page.
 * @type {Page}
 */
export default async function studiesPage(context) {
  const networkIndex = await loadNetworkIndex(context);
  const id = context.query.get("study");
  if (id) return pageLayout(t("Studies"), await studyView(context, networkIndex, id));
  const headings = [t("Study"), `#${t("Revision")}`, t("When"), t("Who"), t("State"), `#${t("Within 5 min")}`];
  const { element } = await liveRegion(context, ["study"], () =>
    pagedList(withQuery("studies", { timetable: context.timetable.id, limit: 25 }), (items) =>
      table(headings, items.map(studyRow), t("No studies yet. Order one above.")),
    ),
  );
  return pageLayout(t("Studies"), studyForms(context, networkIndex), card(t("All studies"), element));
}
