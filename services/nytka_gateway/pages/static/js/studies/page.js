// Ordering studies, and the list of them.

import { call, get, post, withQuery } from "../common/api.js";
import { h } from "../common/dom.js";
import { amount, button, choice, form, tick } from "../common/forms.js";
import { actions, badge, card, columns, go, hint, link, paged, sheet, table } from "../common/layout.js";
import { living } from "../common/live.js";
import { said } from "../common/messages.js";
import { railwayOf } from "../common/railway.js";
import { term, termChoices } from "../common/terms.js";
import { moment } from "../common/time.js";
import { percent, t } from "../common/words.js";
import { capacityResult } from "./capacity.js";
import { delayResult } from "./punctuality.js";
import { isOpen } from "./waiting.js";

/** @import { Railway } from "../common/railway.js" */

/** @param {Visit} visit @param {Railway} railway */
function orders(visit, railway) {
  /** @param {string} kind @param {object} terms */
  const order = async (kind, terms) =>
    go("studies", { study: (await post(`${visit.base}/${kind}-studies`, terms)).id });
  const delays = [
    amount(t("Days to simulate"), "runs", 500, { min: 1, step: 1, required: true }),
    choice(t("The dispatcher's policy"), "policy", termChoices("keep-order", "redispatch")),
  ];
  const capacity = [
    choice(t("Section"), "section", [["", t("All")], ...railway.sectionChoices()]),
    choice(t("Class"), "class", railway.classChoices(), railway.classes.at(-1)),
    tick(t("With a load sweep (slower)"), "sweep", false),
  ];
  return columns(
    card(
      t("Punctuality and fragile meets"),
      hint(t("Many days with random delays, whose laws are illustrative. To delay one train, choose it on the graph.")),
      form(delays, t("Simulate"), ({ runs, policy }) => order("delay", { runs: Number(runs), policy })),
    ),
    card(
      t("Capacity and spare paths"),
      hint(t("How much of each section is used, and how many more paths fit.")),
      form(capacity, t("Study capacity"), (values) => {
        const scope = { section: values.section || undefined, train_class: values.class };
        return order("capacity", { ...scope, sweep: values.sweep ? scope : undefined });
      }),
    ),
  );
}

/** @param {Study} study */
const row = (study) => [
  link(term(study.kind), "studies", { study: study.id }),
  study.revision,
  moment(study.asked_at),
  study.by,
  badge(study.state),
  percent(study.score?.punctuality?.within_5m.value),
];

/** @param {Visit} visit @param {Railway} railway @param {string} id */
async function oneStudy(visit, railway, id) {
  const own = `studies/${encodeURIComponent(id)}`;
  /** @type {Child} */
  let result;
  const { part } = await living(visit, ["study"], async (refresh) => {
    /** @type {Study} */
    const study = await get(own);
    const heading = actions(
      link(`← ${t("All studies")}`, "studies"),
      badge(study.state),
      hint(`${term(study.kind)} · ${t("Revision {0}", study.revision)} · ${moment(study.asked_at)}`),
    );
    if (isOpen(study)) {
      // Progress makes no events. If the connection is lost, the stream's return draws this again.
      setTimeout(() => refresh().catch(() => {}), 700);
      return [
        heading,
        h("progress", { value: study.done, "aria-label": t("Progress") }),
        actions(button(t("Cancel"), () => call("DELETE", own).then(refresh))),
      ];
    }
    if (study.state !== "done") return [heading, hint(said(study.detail))];
    result ??=
      study.kind === "capacity"
        ? capacityResult(railway, own, await get(`${own}/result`))
        : delayResult(railway, await get(`${own}/result`));
    return [heading, result];
  });
  return part;
}

/** @type {Page} */
export default async function studies(visit) {
  const [railway, id] = [await railwayOf(visit), visit.query.get("study")];
  if (id) return sheet(t("Studies"), await oneStudy(visit, railway, id));
  const headings = [t("Study"), `#${t("Revision")}`, t("When"), t("Who"), t("State"), `#${t("Within 5 min")}`];
  const { part } = await living(visit, ["study"], () =>
    paged(withQuery("studies", { timetable: visit.timetable.id, limit: 25 }), (items) =>
      table(headings, items.map(row), t("No studies yet. Order one above.")),
    ),
  );
  return sheet(t("Studies"), orders(visit, railway), card(t("All studies"), part));
}
