// This module shows when a carrier's path was moved, and why.

import { getAll } from "../common/api.js";
import { h } from "../common/dom.js";
import { t } from "../common/i18n.js";
import { keywordLabel } from "../common/keywords.js";
import { table } from "../common/layout.js";
import { formatTimestamp } from "../common/time.js";

/**
 * Fetch the events in which one of the carrier's paths was moved or lost, the newest first.
 * @returns {Promise<FeedEvent[]>}
 */
export const loadMoveEvents = async () =>
  (await getAll("events"))
    .filter((/** @type {FeedEvent} */ { data }) => data.news === "moved" || data.news === "lost")
    .reverse();

/**
 * List the moves of one request's path, or return false if there were none.
 * @param {string} request The request's id.
 */
export async function moveHistory(request) {
  const rows = (await loadMoveEvents())
    .filter(({ data }) => data.request === request)
    .map(({ time, data }) => [formatTimestamp(time), keywordLabel(data.news ?? ""), data.reason]);
  return rows.length > 0 && [h("h3", {}, t("Changes to this path")), table([t("When"), t("What"), t("Reason")], rows)];
}
