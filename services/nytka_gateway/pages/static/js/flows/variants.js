// The first step: a timetable's variants.

import { all, call, download, post, withQuery } from "../common/api.js";
import { amount, ask, button, careful, field, form, optional } from "../common/forms.js";
import { actions, card, columns, go, hint, link, table } from "../common/layout.js";
import { living } from "../common/live.js";
import { moment } from "../common/time.js";
import { language, t } from "../common/words.js";

/** @param {FlowVariant} variant */
const open = (variant) => go("flows", { variant: variant.id, step: "matrices" });

/** @param {number | null} year */
const naming = (year) => [field(t("Name"), "name", { required: true }), amount(t("Year"), "year", year, { step: 1 })];

/** @param {FlowVariant} variant @param {() => Promise<void>} refresh */
function row(variant, refresh) {
  const own = `flow-variants/${variant.id}`;
  const copy = () =>
    ask(t("Copy"), naming(variant.year), t("Copy"), async ({ name, year }) =>
      open(await post(`${own}/copies`, { name, year: optional(year) })),
    );
  return [
    link(variant.name ?? t("Variant"), "flows", { variant: variant.id, step: "matrices" }),
    variant.year,
    `${moment(variant.at)}, ${variant.by}`,
    variant.network === null ? t("not calculated") : t("calculated"),
    actions(
      button(t("Workbook"), () => download(`${own}/exports/plan.xlsx?language=${language}`, "plan.xlsx")),
      button(t("Copy"), copy),
      careful(t("Delete"), t("The variant will be gone. Paths that it has issued stay."), () =>
        call("DELETE", own).then(refresh),
      ),
    ),
  ];
}

/** @param {Visit} visit */
export async function variants(visit) {
  const { part } = await living(visit, [], async (refresh) => {
    const listed = await all(withQuery("flow-variants", { timetable: visit.timetable.id }));
    const rows = listed.map((/** @type {FlowVariant} */ variant) => row(variant, refresh));
    return table(
      [t("Variant"), t("Year"), t("Changed"), t("State"), ""],
      rows,
      t("There are no variants yet. Upload a workbook, or start an empty one."),
    );
  });
  /** @param {unknown} plan */
  const add = async (plan) => open(await post(`${visit.base}/flow-variants`, plan));
  const file = field(t("Workbook"), "file", {
    type: "file",
    required: true,
    accept: ".xlsx,.json,.yaml,.csv,.zip",
    class: "whole",
  });
  return [
    card(t("Variants"), part),
    columns(
      card(
        t("From a workbook"),
        hint(t("Wagon flows, norms, matrices and group trains.")),
        form(file, t("Upload"), (_, data) => add(data.get("file"))),
      ),
      card(
        t("An empty variant"),
        hint(t("Fill in its matrices by hand.")),
        form(naming(null), t("Start it"), ({ name, year }) => add({ terms: { name, year: optional(year) } })),
      ),
    ),
  ];
}
