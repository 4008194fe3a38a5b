// The audit log.

import { all, withQuery } from "../common/api.js";
import { h } from "../common/dom.js";
import { choice, form } from "../common/forms.js";
import { card, go, paged, sheet, table } from "../common/layout.js";
import { term } from "../common/terms.js";
import { moment } from "../common/time.js";
import { t } from "../common/words.js";

/** @param {{at: string, name: string, role: string, method: string, target: string, status: number}} entry */
const row = ({ at, name, role, method, target, status }) => [
  moment(at),
  name,
  term(role),
  h("code", {}, `${method} ${target}`),
  status < 400 ? status : h("strong", {}, `${t("Refused")} ${status}`),
];

/** @type {Page} */
export default async function audit(visit) {
  const carrier = visit.query.get("carrier");
  /** @type {Choice[]} */
  const carriers = (await all("carriers")).map((/** @type {Carrier} */ { id, name }) => [id, name]);
  const filter = form(choice(t("Carrier"), "carrier", [["", t("All")], ...carriers], carrier), t("Show"), (values) =>
    go("audit", values),
  );
  const headings = [t("When"), t("Who"), t("Role"), t("Call"), `#${t("Answer")}`];
  const log = await paged(withQuery("audit", { carrier }), (items) =>
    table(headings, items.map(row), t("Nothing has been done yet.")),
  );
  return sheet(t("Audit log"), card(t("Sign-ins, changes and forbidden calls"), filter, log));
}
