// This page shows the audit log.

import { getAll, withQuery } from "../common/api.js";
import { h } from "../common/dom.js";
import { form, selectField } from "../common/forms.js";
import { t } from "../common/i18n.js";
import { keywordLabel } from "../common/keywords.js";
import { card, navigate, pagedList, pageLayout, table } from "../common/layout.js";
import { formatTimestamp } from "../common/time.js";

/**
 * Build the table row of an audit entry.
 * @param {AuditEntry} entry
 */
const auditRow = ({ at, name, role, method, target, status }) => [
  formatTimestamp(at),
  name,
  keywordLabel(role),
  h("code", {}, `${method} ${target}`),
  status < 400 ? status : h("strong", {}, `${t("Refused")} ${status}`),
];

/**
 * Build the audit log page.
 * @type {Page}
 */
export default async function auditPage(context) {
  const carrier = context.query.get("carrier");
  /** @type {SelectOption[]} */
  const carriers = (await getAll("carriers")).map((/** @type {Carrier} */ { id, name }) => [id, name]);
  const filter = form(
    selectField(t("Carrier"), "carrier", [["", t("All")], ...carriers], carrier),
    t("Show"),
    (values) => navigate("audit", values),
  );
  const headings = [t("When"), t("Who"), t("Role"), t("Call"), `#${t("Answer")}`];
  const log = await pagedList(withQuery("audit", { carrier }), (items) =>
    table(headings, items.map(auditRow), t("Nothing has been done yet.")),
  );
  return pageLayout(t("Audit log"), card(t("Sign-ins, changes and forbidden calls"), filter, log));
}
