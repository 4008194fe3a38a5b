// This page replans the whole timetable: it starts a build, shows its progress, compares its draft and publishes it.

import { call, get, post } from "../common/api.js";
import { chart } from "../common/chart.js";
import { h } from "../common/dom.js";
import { button, form, numberField, selectField } from "../common/forms.js";
import { formatNumber, t } from "../common/i18n.js";
import { actionBar, badge, card, definitionList, hint, link, pageLayout, table } from "../common/layout.js";
import { liveRegion } from "../common/live.js";
import { loadNetworkIndex } from "../common/network-index.js";
import { formatSignedDuration, formatTimestamp } from "../common/time.js";
import { revisionHistory } from "./history.js";

/** @import { NetworkIndex } from "../common/network-index.js" */

/** This holds each build's best cost over time, as this tab has seen it. @type {Map<string, Point[]>} */
const costHistory = new Map();

/**
 * Record a running build's best cost, and chart its costs so far.
 * @param {Build} build
 */
function costCurve(build) {
  const points = costHistory.get(build.id) ?? [];
  costHistory.set(build.id, points);
  const lastPercent = points.at(-1)?.[0];
  const percentDone = 100 * build.done;
  if (build.state === "running" && build.cost !== null && percentDone !== lastPercent)
    points.push([percentDone, build.cost]);
  return points.length > 1 && chart(t("% of the time"), t("Cost"), [[t("Cost"), points]]);
}

/**
 * Show how a draft differs from the revision that it started from.
 * @param {NetworkIndex} networkIndex
 * @param {Comparison} comparison
 */
function comparisonView(networkIndex, comparison) {
  const rows = [
    ...comparison.added.map((train) => [train, t("new path"), ""]),
    ...comparison.dropped.map((train) => [train, t("path gone"), ""]),
    ...comparison.moved.map(({ train, station, seconds }) => [
      train,
      formatSignedDuration(seconds),
      networkIndex.stationName(station),
    ]),
  ];
  return [
    definitionList(
      [t("Cost before"), formatNumber(comparison.cost_before)],
      [t("Cost of the draft"), formatNumber(comparison.cost_after)],
      [t("New paths"), comparison.added.length],
      [t("Paths moved"), comparison.moved.length],
      [t("Only tracks changed"), comparison.retracked.length],
    ),
    table([t("Train"), t("Change"), t("Where most")], rows),
  ];
}

/**
 * Show a running build's progress or a finished build's draft, with the actions on it.
 * @param {PageContext} context
 * @param {NetworkIndex} networkIndex
 * @param {Build} build
 * @param {() => Promise<void>} refresh
 */
async function openBuildView(context, networkIndex, build, refresh) {
  const url = `${context.base}/builds/${build.id}`;
  const discard = button(t("Discard"), () => call("DELETE", url).then(refresh));
  if (build.state !== "draft") {
    return [
      h("progress", { value: build.done, "aria-label": t("Progress") }),
      definitionList(
        [t("State"), badge(build.state)],
        [t("Started by"), build.by],
        [t("Best cost so far"), formatNumber(build.cost) || "…"],
      ),
      actionBar(
        button(t("Stop, and keep the best"), () => post(`${url}/stop`).then(refresh), { class: "primary" }),
        discard,
      ),
      costCurve(build),
    ];
  }
  const publish = button(t("Publish"), () => post(`${url}/publish`).then(refresh), { class: "primary" });
  return [
    h(
      "h3",
      {},
      build.annual
        ? t("The annual round's draft, against revision {0}", build.base)
        : t("The draft, against revision {0}", build.base),
    ),
    actionBar(publish, discard, link(t("Show on the graph"), "graph", { draft: build.id })),
    costCurve(build),
    comparisonView(networkIndex, await get(`${url}/comparison`)),
  ];
}

/**
 * Build the builds page.
 * @type {Page}
 */
export default async function buildsPage(context) {
  const networkIndex = await loadNetworkIndex(context);
  /** @type {SelectOption[]} */
  const startOptions = [
    ["", t("The present paths")],
    ["afresh", t("Afresh, section by section")],
  ];
  const fields = [
    numberField(t("Plan for, s"), "seconds", 30, { required: true }),
    selectField(t("Start from"), "start", startOptions),
  ];
  const startForm = form(fields, t("Start a build"), async ({ seconds, start }) => {
    await post(`${context.base}/builds`, { time_limit: Number(seconds), by_sections: Boolean(start) });
    await current.refresh();
  });
  let running = false;
  const current = await liveRegion(context, ["build"], async (refresh) => {
    /** @type {Build[]} */
    const recent = (await get(`${context.base}/builds?limit=5`)).items;
    const openBuild = recent.find(({ state }) => ["running", "draft", "publishing"].includes(state));
    running = openBuild !== undefined && openBuild.state !== "draft";
    startForm.hidden = openBuild !== undefined;
    if (openBuild) return openBuildView(context, networkIndex, openBuild, refresh);
    const rows = recent.map((build) => [
      formatTimestamp(build.started_at),
      build.by,
      [badge(build.state), hint(build.detail)],
      formatNumber(build.cost),
      build.revision,
    ]);
    return table([t("When"), t("Started by"), t("State"), `#${t("Cost")}`, `#${t("Revision")}`], rows);
  });
  // Progress sends no events, so it is polled. The offline banner reports a failed poll.
  const pollTimer = setInterval(() => {
    if (running) current.refresh().catch(() => {});
  }, 600);
  context.signal.addEventListener("abort", () => clearInterval(pollTimer));
  if (context.signal.aborted) clearInterval(pollTimer);
  const explanation = hint(
    t("A build plans all trains together. No train loses its path, and nothing changes until you publish."),
  );
  return pageLayout(
    t("Builds"),
    card(t("Build"), explanation, startForm, current.element),
    card(t("Revisions"), await revisionHistory(context)),
  );
}
