// This page lists the carrier's paths and requests.

import { getAll, withQuery } from "../common/api.js";
import { h } from "../common/dom.js";
import { t } from "../common/i18n.js";
import { badge, card, hint, link, pageLayout, table } from "../common/layout.js";
import { liveRegion } from "../common/live.js";
import { loadNetworkIndex, routeOf } from "../common/network-index.js";
import { formatDays, formatJourney, formatTimestamp } from "../common/time.js";
import { loadMoveEvents } from "./move-history.js";

/**
 * Build the page of the carrier's paths.
 * @type {Page}
 */
export default async function pathsPage(context) {
  const networkIndex = await loadNetworkIndex(context);
  const { element } = await liveRegion(context, ["request"], async () => {
    /** @type {[PathRequest[], FeedEvent[]]} */
    const [requests, moveEvents] = await Promise.all([
      getAll(withQuery("requests", { timetable: context.timetable.id })),
      loadMoveEvents(),
    ]);
    /** @param {PathRequest} request */
    function requestRow({ id, train, booking, path, state, lost }) {
      const calls = path?.calls ?? [];
      const move = moveEvents.find(({ data }) => data.request === id);
      const route = train?.route ?? routeOf(calls);
      const times = path && `${formatJourney(calls)}, `;
      return [
        [
          link(t("Train {0}", path?.train ?? train?.id ?? booking?.id ?? ""), "order", { request: id }),
          route.length > 0 && h("p", {}, networkIndex.endsName(route)),
          hint(times, formatDays(train ?? { dates: [booking?.date ?? ""] })),
          move && h("p", { class: "warning" }, `${formatTimestamp(move.time)}: ${move.data.reason ?? ""}`),
        ],
        h("div", { class: "actions" }, badge(state), lost ? badge("lost") : path && move && badge("moved")),
      ];
    }
    /** @param {PathRequest} request */
    const isActive = ({ state, lost }) => lost || ["received", "offered", "booked"].includes(state);
    const headings = [t("Path"), t("State")];
    const ended = requests.filter((request) => !isActive(request));
    const emptyMessage = [t("You hold no paths yet."), " ", link(t("Order a path"), "order")];
    return [
      card(
        t("Held and awaited"),
        requests.some(isActive) && hint(t("Open a train to see its times, alter it or give it back.")),
        table(headings, requests.filter(isActive).map(requestRow), emptyMessage),
      ),
      ended.length > 0 && card(t("Ended"), table(headings, ended.map(requestRow))),
    ];
  });
  return pageLayout(t("My paths"), element);
}
