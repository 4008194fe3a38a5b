// This page lets a carrier order a path, and shows the answer beside the form.

import { get } from "../common/api.js";
import { fill, h } from "../common/dom.js";
import { t } from "../common/i18n.js";
import { card, emptyState, pageLayout, pageUrl } from "../common/layout.js";
import { loadNetworkIndex } from "../common/network-index.js";
import { answerView } from "./answer.js";
import { orderForm } from "./order-form.js";

/**
 * Build the page for ordering a path.
 * @type {Page}
 */
export default async function orderPage(context) {
  const id = context.query.get("request");
  const alters = context.query.get("alters");
  const earlierId = id ?? alters;
  /** @type {[import("../common/network-index.js").NetworkIndex, PathRequest | undefined]} */
  const [networkIndex, earlier] = await Promise.all([
    loadNetworkIndex(context),
    earlierId ? get(`requests/${encodeURIComponent(earlierId)}`) : undefined,
  ]);
  const answerArea = h(
    "div",
    { class: "answer" },
    emptyState(
      t("Say where and when. The offer will appear here in a moment, and binds you to nothing until you accept it."),
    ),
  );
  let answerLifetime = new AbortController();
  /** @param {PathRequest} request */
  async function showRequest(request) {
    answerLifetime.abort();
    answerLifetime = new AbortController();
    history.replaceState(null, "", pageUrl("order", { request: request.id }));
    fill(
      answerArea,
      await answerView(
        { ...context, signal: AbortSignal.any([context.signal, answerLifetime.signal]) },
        networkIndex,
        request.id,
        showRequest,
      ),
    );
    if (answerArea.getBoundingClientRect().top < 0) answerArea.scrollIntoView();
  }
  if (id && earlier) await showRequest(earlier);
  const title = alters ? t("Alter train {0}", earlier?.train?.id ?? earlier?.booking?.id ?? "") : t("Your train");
  // Once an alteration is booked, it no longer alters another request.
  const altered = alters ?? (earlier?.state === "booked" ? null : earlier?.alters);
  const formCard = card(title, orderForm(context, networkIndex, earlier, altered, showRequest));
  return pageLayout(t("Order a path"), h("div", { class: "order-layout" }, formCard, answerArea));
}
