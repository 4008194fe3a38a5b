// This page shows carriers' requests, the annual round and the lost paths.

import { call, getAll, post, withQuery } from "../common/api.js";
import { h } from "../common/dom.js";
import { button, form, inputField, numberField, selectField } from "../common/forms.js";
import { t } from "../common/i18n.js";
import { keywordLabel, keywordOptions } from "../common/keywords.js";
import { badge, card, hint, link, navigate, pagedList, pageLayout, table } from "../common/layout.js";
import { liveRegion } from "../common/live.js";
import { loadNetworkIndex } from "../common/network-index.js";
import { formatDays, formatTime, formatTimestamp } from "../common/time.js";
import { showToast } from "../common/toasts.js";

/** @import { NetworkIndex } from "../common/network-index.js" */

/**
 * List the trains that have lost their paths.
 * @param {PageContext} context
 */
async function lostPaths(context) {
  /** @type {Schemas["LostPath"][]} */
  const lost = await getAll(`${context.base}/lost-paths`);
  /** @param {string} train */
  async function retry(train) {
    await post(`${context.base}/rethreadings`, { train });
    showToast(t("Nytka is looking. If it finds a path, the graph will show it."));
  }
  const rows = lost.map((lostPath) => [
    link(lostPath.train, "graph", { train: lostPath.train }),
    formatDays(lostPath),
    lostPath.fixed ? t("It is fixed, and runs into a closure.") : lostPath.reason,
    !lostPath.fixed && button(t("Try again"), () => retry(lostPath.train)),
  ]);
  return table(
    [t("Train"), t("Days"), t("Reason"), ""],
    rows,
    t("None. A path that a closure takes away will be listed here."),
  );
}

/**
 * Show the annual round's deadline, and how many requests wait for it.
 * @param {PageContext} context
 */
async function annualRound(context) {
  const { id } = context.timetable;
  const waiting = await getAll(withQuery("requests", { timetable: id, mode: "annual", state: "received" }));
  const deadline = (await call("GET", context.base)).annual_deadline;
  return h(
    "p",
    {},
    deadline
      ? t("Deadline: {0}. Requests waiting: {1}.", formatTimestamp(deadline), waiting.length)
      : t("No annual round is open."),
    " ",
    waiting.length > 0 && link(t("Publishing the round's draft answers them."), "builds"),
  );
}

/**
 * List the requests that match the page's filters.
 * @param {PageContext} context
 * @param {NetworkIndex} networkIndex
 */
async function requestList(context, networkIndex) {
  /** @type {Carrier[]} */
  const carriers = await getAll("carriers");
  const filters = {
    timetable: context.timetable.id,
    state: context.query.get("state"),
    mode: context.query.get("mode"),
  };
  /** @param {PathRequest} request */
  function requestRow({ train, booking, path, carrier, mode, state, reason, filed_at }) {
    const name = path?.train ?? train?.id ?? booking?.id;
    return [
      path ? link(name, "graph", { train: name }) : name,
      carriers.find(({ id }) => id === carrier)?.name ?? keywordLabel(carrier),
      train && networkIndex.endsName(train.route),
      train?.anchor && formatTime(train.anchor.time),
      keywordLabel(mode),
      [badge(state), reason && hint(reason)],
      formatTimestamp(filed_at),
    ];
  }
  const headings = [t("Train"), t("Carrier"), t("Route"), `#${t("Wish")}`, t("Mode"), t("State"), t("Filed")];
  return pagedList(withQuery("requests", filters), (items) =>
    table(headings, items.map(requestRow), t("No requests. Carriers file them in their portal.")),
  );
}

/**
 * Build the requests page.
 * @type {Page}
 */
export default async function requestsPage(context) {
  const networkIndex = await loadNetworkIndex(context);
  const [lost, annual, list] = await Promise.all([
    liveRegion(context, ["timetable"], () => lostPaths(context)),
    liveRegion(context, ["request", "build"], () => annualRound(context)),
    liveRegion(context, ["request"], () => requestList(context, networkIndex)),
  ]);
  const roundFields = [
    inputField(t("Deadline"), "deadline", { type: "datetime-local", required: true }),
    numberField(t("Plan for, s"), "seconds", 60, { required: true }),
  ];
  const roundForm = form(roundFields, t("Set the deadline"), async ({ deadline, seconds }) => {
    await call("PUT", `${context.base}/annual-round`, {
      deadline: new Date(deadline).toISOString(),
      build: { time_limit: Number(seconds) },
    });
    await annual.refresh();
  });
  const states = keywordOptions("received", "offered", "booked", "refused", "expired", "withdrawn");
  const filters = [
    selectField(
      t("Mode"),
      "mode",
      [["", t("All")], ...keywordOptions("individual", "annual", "catalogue", "flow-plan")],
      context.query.get("mode"),
    ),
    selectField(t("State"), "state", [["", t("All")], ...states], context.query.get("state")),
  ];
  return pageLayout(
    t("Requests"),
    card(t("Paths that could not be saved"), lost.element),
    card(t("Annual round"), annual.element, roundForm),
    card(
      t("Carriers' requests"),
      form(filters, t("Show"), (values) => navigate("requests", values)),
      list.element,
    ),
  );
}
