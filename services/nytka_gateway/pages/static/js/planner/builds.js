// Planning the whole timetable again: watching a build, comparing its draft, and publishing it.

import { call, get, post } from "../common/api.js";
import { chart } from "../common/chart.js";
import { h } from "../common/dom.js";
import { amount, button, choice, form } from "../common/forms.js";
import { actions, badge, card, facts, hint, link, sheet, table } from "../common/layout.js";
import { living } from "../common/live.js";
import { said } from "../common/messages.js";
import { railwayOf } from "../common/railway.js";
import { moment, signed } from "../common/time.js";
import { number, t } from "../common/words.js";
import { history } from "./history.js";

/** @import { Railway } from "../common/railway.js" */

/** Each build's best costs, as this tab has seen them. @type {Map<string, Point[]>} */
const curves = new Map();

/** @param {Build} build */
function costCurve(build) {
  const points = curves.get(build.id) ?? [];
  curves.set(build.id, points);
  if (build.state === "running" && build.cost !== null && build.done !== (points.at(-1)?.[0] ?? -1) / 100)
    points.push([100 * build.done, build.cost]);
  return points.length > 1 && chart(t("% of the time"), t("Cost"), [[t("Cost"), points]]);
}

/** @param {Railway} railway @param {Comparison} found */
function comparison(railway, found) {
  const rows = [
    ...found.added.map((train) => [train, t("new path"), ""]),
    ...found.dropped.map((train) => [train, t("path gone"), ""]),
    ...found.moved.map(({ train, station, seconds }) => [train, signed(seconds), railway.name(station)]),
  ];
  return [
    facts(
      [t("Cost before"), number(found.cost_before)],
      [t("Cost of the draft"), number(found.cost_after)],
      [t("New paths"), found.added.length],
      [t("Paths moved"), found.moved.length],
      [t("Only tracks changed"), found.retracked.length],
    ),
    table([t("Train"), t("Change"), t("Where most")], rows),
  ];
}

/** @param {Visit} visit @param {Railway} railway @param {Build} build @param {() => Promise<void>} refresh */
async function underWay(visit, railway, build, refresh) {
  const own = `${visit.base}/builds/${build.id}`;
  const discard = button(t("Discard"), () => call("DELETE", own).then(refresh));
  if (build.state !== "draft") {
    return [
      h("progress", { value: build.done, "aria-label": t("Progress") }),
      facts(
        [t("State"), badge(build.state)],
        [t("Started by"), said(build.by)],
        [t("Best cost so far"), number(build.cost) || "…"],
      ),
      actions(
        button(t("Stop, and keep the best"), () => post(`${own}/stop`).then(refresh), { class: "primary" }),
        discard,
      ),
      costCurve(build),
    ];
  }
  const publish = button(t("Publish"), () => post(`${own}/publish`).then(refresh), { class: "primary" });
  return [
    h(
      "h3",
      {},
      build.annual
        ? t("The annual round's draft, against revision {0}", build.base)
        : t("The draft, against revision {0}", build.base),
    ),
    actions(publish, discard, link(t("Show on the graph"), "graph", { draft: build.id })),
    costCurve(build),
    comparison(railway, await get(`${own}/comparison`)),
  ];
}

/** @type {Page} */
export default async function builds(visit) {
  const railway = await railwayOf(visit);
  /** @type {Choice[]} */
  const starts = [
    ["", t("The present paths")],
    ["afresh", t("Afresh, section by section")],
  ];
  const terms = [amount(t("Plan for, s"), "seconds", 30, { required: true }), choice(t("Start from"), "start", starts)];
  const starter = form(terms, t("Start a build"), async ({ seconds, start }) => {
    await post(`${visit.base}/builds`, { time_limit: Number(seconds), by_sections: Boolean(start) });
    await current.refresh();
  });
  let running = false;
  const current = await living(visit, ["build"], async (refresh) => {
    /** @type {Build[]} */
    const recent = (await get(`${visit.base}/builds?limit=5`)).items;
    const open = recent.find(({ state }) => ["running", "draft", "publishing"].includes(state));
    running = open !== undefined && open.state !== "draft";
    starter.hidden = open !== undefined;
    if (open) return underWay(visit, railway, open, refresh);
    const rows = recent.map((own) => [
      moment(own.started_at),
      said(own.by),
      [badge(own.state), hint(said(own.detail))],
      number(own.cost),
      own.revision,
    ]);
    return table([t("When"), t("Started by"), t("State"), `#${t("Cost")}`, `#${t("Revision")}`], rows);
  });
  // Progress makes no events. If the connection is lost the banner says so, and the next tick tries again.
  const ticking = setInterval(() => running && current.refresh().catch(() => {}), 600);
  visit.signal.addEventListener("abort", () => clearInterval(ticking));
  if (visit.signal.aborted) clearInterval(ticking);
  const about = hint(
    t("A build plans all trains together. No train loses its path, and nothing changes until you publish."),
  );
  return sheet(t("Builds"), card(t("Build"), about, starter, current.part), card(t("Revisions"), await history(visit)));
}
