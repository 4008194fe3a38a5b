// One request as it stands: its offer or its refusal, and what the carrier can do next.

import { absent, call, get, post } from "../common/api.js";
import { fill, h, refill } from "../common/dom.js";
import { button, careful } from "../common/forms.js";
import { actions, badge, facts, hint, link, table } from "../common/layout.js";
import { follow, inTurn } from "../common/live.js";
import { said } from "../common/messages.js";
import { problemView } from "../common/notes.js";
import { routeOf } from "../common/railway.js";
import { clock, daysOf, duration, HOUR, moment } from "../common/time.js";
import { percent, t } from "../common/words.js";
import { fileRequest } from "./order-form.js";
import { callTable, pathGraph } from "./path-view.js";
import { movesOf } from "./story.js";

/** @import { Railway } from "../common/railway.js" */

/** @param {string} until */
function countdown(until) {
  const shown = h("span", { role: "timer" });
  function tick() {
    const left = Math.max(0, (Date.parse(until) - Date.now()) / 1000);
    shown.textContent = left > 24 * HOUR ? t("until {0}", moment(until)) : duration(left);
    setTimeout(() => shown.isConnected && tick(), 1000);
  }
  tick();
  return shown;
}

/** It takes a simulation, so the offer is shown without waiting for it. @param {PathRequest} request */
function punctuality(request) {
  const shown = h("span", {}, "…");
  /** @param {{punctuality: Punctuality, unhindered: Punctuality} | null} found */
  function show(found) {
    if (!found) return fill(shown, "–");
    const [least, most] = [found.punctuality, found.unhindered].map((own) => percent(own.within_5m.value));
    return fill(
      shown,
      least === most ? t("{0} within 5 min", least) : t("{0} to {1} within 5 min", least, most),
      hint(t("From no dispatching at all to a clear line, with illustrative delays.")),
    );
  }
  get(`requests/${request.id}/punctuality`)
    .catch(absent(409))
    .then(show, (error) => fill(shown, problemView(error)));
  return shown;
}

/** @param {Visit} visit @param {PathRequest} request @param {(request: PathRequest) => Promise<void>} show */
function otherTimes(visit, { train, nearest, alters, lost, id }, show) {
  const anchor = train?.anchor;
  if (!anchor || !nearest.length) return null;
  /** @param {number} time */
  const take = async (time) => {
    const shift = time - anchor.time;
    const again = await fileRequest(visit, alters, {
      ...train,
      anchor: { ...anchor, time, earliest: anchor.earliest + shift, latest: anchor.latest + shift },
    });
    // Otherwise the lost path might come back too, beside this one.
    if (lost) await call("DELETE", `requests/${id}`);
    await show(again);
  };
  const label = (/** @type {number} */ time) =>
    anchor.event === "arrival" ? t("Arrive at {0}", clock(time)) : t("Leave at {0}", clock(time));
  return [
    h("h3", {}, t("Times that would work")),
    actions(nearest.map((time) => button(label(time), () => take(time), { class: "primary" }))),
  ];
}

/** @param {PathRequest} request @param {() => Promise<void>} refresh */
function choices({ id, state, lost }, refresh) {
  const withdraw = () => call("DELETE", `requests/${id}`).then(refresh);
  if (state === "offered")
    return actions(
      button(t("Accept the offer"), () => post(`requests/${id}/accept`).then(refresh), { class: "primary" }),
      button(t("Decline"), withdraw),
    );
  if (state === "booked")
    return actions(
      link(t("Alter"), "order", { alters: id }),
      careful(t("Give back"), t("The path will be free for others to take."), withdraw),
    );
  return (state === "received" || lost) && actions(button(t("Withdraw the request"), withdraw));
}

/** @param {Visit} visit @param {Railway} railway @param {PathRequest} request @param {TrainPath} path */
async function offer(visit, railway, request, { train, calls }) {
  const [first, last] = [calls[0], calls[calls.length - 1]];
  const days = request.train ?? { dates: [request.booking?.date ?? ""] };
  const variants = request.variants.map((own) => [
    daysOf(own),
    own.path
      ? `${clock(own.path.calls[0].departure)} – ${clock(own.path.calls[own.path.calls.length - 1].arrival)}`
      : said(own.reason),
  ]);
  return {
    figures: facts(
      [t("Departure"), `${clock(first.departure)}, ${railway.name(first.station)}`],
      [t("Arrival"), `${clock(last.arrival)}, ${railway.name(last.station)}`],
      [t("On the way"), duration(last.arrival - first.departure)],
      [t("Days"), daysOf(days)],
      [t("Expected punctuality"), punctuality(request)],
      [t("Time left to accept"), request.expires_at && countdown(request.expires_at)],
    ),
    details: [
      table([t("Days that differ"), t("Path")], variants),
      await pathGraph(visit, railway, { train, calls }, days.dates?.[0] ?? "", request.state === "offered"),
      callTable(railway, calls),
    ],
  };
}

/** @param {Visit} visit @param {Railway} railway @param {string} id @param {(request: PathRequest) => Promise<void>} show */
export async function answer(visit, railway, id, show) {
  const [heading, body] = [h("div", { class: "heading", role: "status" }), h("div", { class: "stack" })];
  let version = 0;
  /** @type {() => Promise<void>} */
  const refresh = inTurn(async () => {
    /** @type {PathRequest} */
    const request = await get(`requests/${id}`);
    if (request.version === version) return;
    const { train, booking, path, state, reason, mode } = request;
    const [shown, moves] = await Promise.all([
      path && offer(visit, railway, request, path),
      request.version > 2 && movesOf(id),
    ]);
    const route = train?.route ?? routeOf(path?.calls ?? []);
    const waiting =
      mode === "annual" ? t("It will be answered when the annual round is planned.") : t("Looking for a path…");
    version = request.version;
    fill(
      heading,
      h(
        "h2",
        {},
        t("Train {0}", path?.train ?? train?.id ?? booking?.id ?? ""),
        route.length > 0 && ` · ${railway.ends(route)}`,
      ),
      badge(state),
    );
    refill(
      body,
      state === "received" && h("p", {}, waiting),
      reason && h("p", { class: state === "refused" || request.lost ? "problem" : "hint" }, said(reason)),
      request.notices.map((text) => hint(said(text))),
      state === "refused" && otherTimes(visit, request, show),
      shown?.figures,
      choices(request, refresh),
      moves,
      shown?.details,
    );
  });
  follow(visit, ["request"], refresh);
  await refresh();
  return h("section", { class: "card stack" }, heading, body);
}
