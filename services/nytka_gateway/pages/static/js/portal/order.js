// Ordering a path, and its answer on the same page.

import { get } from "../common/api.js";
import { fill, h } from "../common/dom.js";
import { address, card, empty, sheet } from "../common/layout.js";
import { railwayOf } from "../common/railway.js";
import { t } from "../common/words.js";
import { answer } from "./answer.js";
import { orderForm } from "./order-form.js";

/** @type {Page} */
export default async function order(visit) {
  const [id, alters] = [visit.query.get("request"), visit.query.get("alters")];
  const known = id ?? alters;
  /** @type {[import("../common/railway.js").Railway, PathRequest | undefined]} */
  const [railway, earlier] = await Promise.all([
    railwayOf(visit),
    known ? get(`requests/${encodeURIComponent(known)}`) : undefined,
  ]);
  const place = h(
    "div",
    { class: "answer" },
    empty(
      t("Say where and when. The offer will appear here in a moment, and binds you to nothing until you accept it."),
    ),
  );
  let showing = new AbortController();
  /** @param {PathRequest} request */
  async function show(request) {
    showing.abort();
    showing = new AbortController();
    history.replaceState(null, "", address("order", { request: request.id }));
    fill(
      place,
      await answer({ ...visit, signal: AbortSignal.any([visit.signal, showing.signal]) }, railway, request.id, show),
    );
    if (place.getBoundingClientRect().top < 0) place.scrollIntoView();
  }
  if (id && earlier) await show(earlier);
  const title = alters ? t("Alter train {0}", earlier?.train?.id ?? earlier?.booking?.id ?? "") : t("Your train");
  const asking = card(
    title,
    orderForm(visit, railway, earlier, alters ?? (earlier?.state === "booked" ? null : earlier?.alters), show),
  );
  return sheet(t("Order a path"), h("div", { class: "ordering" }, asking, place));
}
