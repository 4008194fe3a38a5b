// This module lists a timetable's revisions.

import { get, post } from "../common/api.js";
import { confirmButton } from "../common/forms.js";
import { t } from "../common/i18n.js";
import { actionBar, link, pagedList, table } from "../common/layout.js";
import { liveRegion } from "../common/live.js";
import { formatTimestamp } from "../common/time.js";

/**
 * Build the list of the timetable's revisions, each of which can be viewed or restored.
 * @param {PageContext} context The user, timetable and query that the page was opened with.
 */
export async function revisionHistory(context) {
  const headings = [`#${t("Revision")}`, t("When"), t("What"), t("Who"), `#${t("Trains changed")}`, ""];
  const { element } = await liveRegion(context, ["timetable"], async () => {
    const newest = (await get(context.base)).revision;
    /** @param {Revision} listed */
    function revisionRow({ revision, at, summary, by, changed }) {
      const warning = t("A new revision will have the trains and paths of revision {0}, on today's network.", revision);
      const restore = confirmButton(t("Restore"), warning, () =>
        post(`${context.base}/revisions/${revision}/restore?base=${newest}`),
      );
      return [
        revision,
        formatTimestamp(at),
        summary,
        by,
        changed,
        actionBar(revision > 0 && revision < newest && restore, link(t("Show on the graph"), "graph", { revision })),
      ];
    }
    return pagedList(`${context.base}/revisions?limit=25`, (items) => table(headings, items.map(revisionRow)));
  });
  return element;
}
