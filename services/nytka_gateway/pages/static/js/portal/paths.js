// The carrier's own paths and requests.

import { all, withQuery } from "../common/api.js";
import { h } from "../common/dom.js";
import { badge, card, hint, link, sheet, table } from "../common/layout.js";
import { living } from "../common/live.js";
import { said } from "../common/messages.js";
import { railwayOf, routeOf } from "../common/railway.js";
import { clock, daysOf, moment } from "../common/time.js";
import { t } from "../common/words.js";
import { moves } from "./story.js";

/** @type {Page} */
export default async function paths(visit) {
  const railway = await railwayOf(visit);
  const { part } = await living(visit, ["request"], async () => {
    /** @type {[PathRequest[], News[]]} */
    const [requests, moved] = await Promise.all([
      all(withQuery("requests", { timetable: visit.timetable.id })),
      moves(),
    ]);
    /** @param {PathRequest} request */
    function row({ id, train, booking, path, state, lost }) {
      const [calls, move] = [path?.calls ?? [], moved.find(({ data }) => data.request === id)];
      const route = train?.route ?? routeOf(calls);
      const times = path && `${clock(calls[0].departure)} – ${clock(calls[calls.length - 1].arrival)}, `;
      return [
        [
          link(t("Train {0}", path?.train ?? train?.id ?? booking?.id ?? ""), "order", { request: id }),
          route.length > 0 && h("p", {}, railway.ends(route)),
          hint(times, daysOf(train ?? { dates: [booking?.date ?? ""] })),
          move && h("p", { class: "wait" }, `${moment(move.time)}: ${said(move.data.reason)}`),
        ],
        h("div", { class: "actions" }, badge(state), lost ? badge("lost") : path && move && badge("moved")),
      ];
    }
    /** @param {PathRequest} request */
    const alive = ({ state, lost }) => lost || ["received", "offered", "booked"].includes(state);
    const [headings, ended] = [[t("Path"), t("State")], requests.filter((own) => !alive(own))];
    const nothing = [t("You hold no paths yet."), " ", link(t("Order a path"), "order")];
    return [
      card(
        t("Held and awaited"),
        requests.some(alive) && hint(t("Open a train to see its times, alter it or give it back.")),
        table(headings, requests.filter(alive).map(row), nothing),
      ),
      ended.length > 0 && card(t("Ended"), table(headings, ended.map(row))),
    ];
  });
  return sheet(t("My paths"), part);
}
