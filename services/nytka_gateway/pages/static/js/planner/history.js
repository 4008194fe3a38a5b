// A timetable's revisions.

import { get, post } from "../common/api.js";
import { careful } from "../common/forms.js";
import { actions, link, paged, table } from "../common/layout.js";
import { living } from "../common/live.js";
import { said } from "../common/messages.js";
import { moment } from "../common/time.js";
import { t } from "../common/words.js";

/** @param {Visit} visit */
export async function history(visit) {
  const headings = [`#${t("Revision")}`, t("When"), t("What"), t("Who"), `#${t("Trains changed")}`, ""];
  const { part } = await living(visit, ["timetable"], async () => {
    const newest = (await get(visit.base)).revision;
    /** @param {Revision} own */
    function row({ revision, at, summary, by, changed }) {
      const warning = t("A new revision will have the trains and paths of revision {0}, on today's network.", revision);
      const restore = careful(t("Restore"), warning, () =>
        post(`${visit.base}/revisions/${revision}/restore?base=${newest}`),
      );
      return [
        revision,
        moment(at),
        said(summary),
        said(by),
        changed,
        actions(revision > 0 && revision < newest && restore, link(t("Show on the graph"), "graph", { revision })),
      ];
    }
    return paged(`${visit.base}/revisions?limit=25`, (items) => table(headings, items.map(row)));
  });
  return part;
}
