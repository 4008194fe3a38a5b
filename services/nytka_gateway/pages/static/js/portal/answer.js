// This module shows the current answer to one request, an offer or a refusal, and what the carrier can do next.

import { call, get, nullOnStatus, post } from "../common/api.js";
import { fill, h, refill } from "../common/dom.js";
import { button, confirmButton } from "../common/forms.js";
import { formatPercent, t } from "../common/i18n.js";
import { actionBar, badge, definitionList, hint, link, table } from "../common/layout.js";
import { coalesce, subscribe } from "../common/live.js";
import { routeOf } from "../common/network-index.js";
import { formatDays, formatDuration, formatJourney, formatTime, formatTimestamp, HOUR } from "../common/time.js";
import { problemView } from "../common/toasts.js";
import { moveHistory } from "./move-history.js";
import { fileRequest } from "./order-form.js";
import { callTable, pathGraph } from "./path-view.js";

/** @import { NetworkIndex } from "../common/network-index.js" */

/**
 * Build a timer that counts down to a timestamp.
 * @param {string} until
 */
function countdown(until) {
  const element = h("span", { role: "timer" });
  function tick() {
    const secondsLeft = Math.max(0, (Date.parse(until) - Date.now()) / 1000);
    element.textContent =
      secondsLeft > 24 * HOUR ? t("until {0}", formatTimestamp(until)) : formatDuration(secondsLeft);
    setTimeout(() => {
      if (element.isConnected) tick();
    }, 1000);
  }
  tick();
  return element;
}

/**
 * Build an element that fills in a path's expected punctuality later, because that takes a simulation.
 * @param {PathRequest} request
 */
function punctualityForecast(request) {
  const element = h("span", {}, "…");
  /** @param {Schemas["PunctualityForecast"] | null} forecast */
  function show(forecast) {
    if (!forecast) return fill(element, "–");
    const [lowest, highest] = [forecast.punctuality, forecast.unhindered].map((punctuality) =>
      formatPercent(punctuality.within_5m.value),
    );
    return fill(
      element,
      lowest === highest ? t("{0} within 5 min", lowest) : t("{0} to {1} within 5 min", lowest, highest),
      hint(t("From no dispatching at all to a clear line, with illustrative delays.")),
    );
  }
  get(`requests/${request.id}/punctuality`)
    .catch(nullOnStatus(409))
    .then(show, (error) => fill(element, problemView(error)));
  return element;
}

/**
 * Build buttons that repeat a refused request at the nearest times that would work.
 * @param {PageContext} context
 * @param {PathRequest} request
 * @param {(request: PathRequest) => Promise<void>} showRequest
 */
function alternativeTimes(context, { train, nearest, alters, lost, id }, showRequest) {
  const anchor = train?.anchor;
  if (!anchor || !nearest.length) return null;
  /** @param {number} time */
  const requestAt = async (time) => {
    const shift = time - anchor.time;
    const newRequest = await fileRequest(context, alters, {
      ...train,
      anchor: { ...anchor, time, earliest: anchor.earliest + shift, latest: anchor.latest + shift },
    });
    // The lost path is withdrawn, or it might be restored alongside the new one.
    if (lost) await call("DELETE", `requests/${id}`);
    await showRequest(newRequest);
  };
  const label = (/** @type {number} */ time) =>
    anchor.event === "arrival" ? t("Arrive at {0}", formatTime(time)) : t("Leave at {0}", formatTime(time));
  return [
    h("h3", {}, t("Times that would work")),
    actionBar(nearest.map((time) => button(label(time), () => requestAt(time), { class: "primary" }))),
  ];
}

/**
 * Build the actions that a request's state allows.
 * @param {PathRequest} request
 * @param {() => Promise<void>} refresh
 */
function requestActions({ id, state, lost }, refresh) {
  const withdraw = () => call("DELETE", `requests/${id}`).then(refresh);
  if (state === "offered")
    return actionBar(
      button(t("Accept the offer"), () => post(`requests/${id}/accept`).then(refresh), { class: "primary" }),
      button(t("Decline"), withdraw),
    );
  if (state === "booked")
    return actionBar(
      link(t("Alter"), "order", { alters: id }),
      confirmButton(t("Give back"), t("The path will be free for others to take."), withdraw),
    );
  return (state === "received" || lost) && actionBar(button(t("Withdraw the request"), withdraw));
}

/**
 * Build the key figures and the details of an offered or booked path.
 * @param {PageContext} context
 * @param {NetworkIndex} networkIndex
 * @param {PathRequest} request
 * @param {TrainPath} path
 */
async function offerView(context, networkIndex, request, { train, calls }) {
  const [first, last] = [calls[0], calls[calls.length - 1]];
  const days = request.train ?? { dates: [request.booking?.date ?? ""] };
  const variants = request.variants.map((variant) => [
    formatDays(variant),
    variant.path ? formatJourney(variant.path.calls) : variant.reason,
  ]);
  return {
    figures: definitionList(
      [t("Departure"), `${formatTime(first.departure)}, ${networkIndex.stationName(first.station)}`],
      [t("Arrival"), `${formatTime(last.arrival)}, ${networkIndex.stationName(last.station)}`],
      [t("On the way"), formatDuration(last.arrival - first.departure)],
      [t("Days"), formatDays(days)],
      [t("Expected punctuality"), punctualityForecast(request)],
      [t("Time left to accept"), request.expires_at && countdown(request.expires_at)],
    ),
    details: [
      table([t("Days that differ"), t("Path")], variants),
      await pathGraph(context, networkIndex, { train, calls }, days.dates?.[0] ?? "", request.state === "offered"),
      callTable(networkIndex, calls),
    ],
  };
}

/**
 * Build the card that shows a request's answer and keeps it up to date.
 * @param {PageContext} context The user, timetable and query that the page was opened with.
 * @param {NetworkIndex} networkIndex The network of the timetable.
 * @param {string} id The request's id.
 * @param {(request: PathRequest) => Promise<void>} showRequest Shows a request that has just been filed.
 */
export async function answerView(context, networkIndex, id, showRequest) {
  const heading = h("div", { class: "heading", role: "status" });
  const body = h("div", { class: "stack" });
  let shownVersion = 0;
  /** @type {() => Promise<void>} */
  const refresh = coalesce(async () => {
    /** @type {PathRequest} */
    const request = await get(`requests/${id}`);
    if (request.version === shownVersion) return;
    const { train, booking, path, state, reason, mode } = request;
    // Filing and answering make the first two versions, so only a later one can have been moved.
    const mayHaveMoved = request.version > 2;
    const [offerParts, moves] = await Promise.all([
      path && offerView(context, networkIndex, request, path),
      mayHaveMoved && moveHistory(id),
    ]);
    const route = train?.route ?? routeOf(path?.calls ?? []);
    const waitingMessage =
      mode === "annual" ? t("It will be answered when the annual round is planned.") : t("Looking for a path…");
    shownVersion = request.version;
    fill(
      heading,
      h(
        "h2",
        {},
        t("Train {0}", path?.train ?? train?.id ?? booking?.id ?? ""),
        route.length > 0 && ` · ${networkIndex.endsName(route)}`,
      ),
      badge(state),
    );
    refill(
      body,
      state === "received" && h("p", {}, waitingMessage),
      reason && h("p", { class: state === "refused" || request.lost ? "problem" : "hint" }, reason),
      request.notices.map((text) => hint(text)),
      state === "refused" && alternativeTimes(context, request, showRequest),
      offerParts?.figures,
      requestActions(request, refresh),
      moves,
      offerParts?.details,
    );
  });
  subscribe(context, ["request"], refresh);
  await refresh();
  return h("section", { class: "card stack" }, heading, body);
}
