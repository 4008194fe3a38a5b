// When a carrier's path was moved, and why.

import { all } from "../common/api.js";
import { h } from "../common/dom.js";
import { table } from "../common/layout.js";
import { said } from "../common/messages.js";
import { term } from "../common/terms.js";
import { moment } from "../common/time.js";
import { t } from "../common/words.js";

/** The carrier's own, the newest first. @returns {Promise<News[]>} */
export const moves = async () =>
  (await all("events"))
    .filter((/** @type {News} */ { data }) => data.news === "moved" || data.news === "lost")
    .reverse();

/** @param {string} request */
export async function movesOf(request) {
  const rows = (await moves())
    .filter(({ data }) => data.request === request)
    .map(({ time, data }) => [moment(time), term(data.news ?? ""), said(data.reason)]);
  return rows.length > 0 && [h("h3", {}, t("Changes to this path")), table([t("When"), t("What"), t("Reason")], rows)];
}
