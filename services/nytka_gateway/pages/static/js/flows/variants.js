// This module is the first step of a flow plan: it lists and creates a timetable's variants.

import { call, download, getAll, post, withQuery } from "../common/api.js";
import { button, confirmButton, form, formDialog, inputField, numberField, optionalNumber } from "../common/forms.js";
import { language, t } from "../common/i18n.js";
import { actionBar, card, columns, hint, link, navigate, table } from "../common/layout.js";
import { liveRegion } from "../common/live.js";
import { formatTimestamp } from "../common/time.js";

/**
 * Go to a variant's node matrices.
 * @param {FlowVariant} variant
 */
const openVariant = (variant) => navigate("flows", { variant: variant.id, step: "matrices" });

/**
 * Build the fields for a variant's name and year.
 * @param {number | null} year
 */
const nameFields = (year) => [
  inputField(t("Name"), "name", { required: true }),
  numberField(t("Year"), "year", year, { step: 1 }),
];

/**
 * Build the table row of a variant.
 * @param {FlowVariant} variant
 * @param {() => Promise<void>} refresh
 */
function variantRow(variant, refresh) {
  const url = `flow-variants/${variant.id}`;
  const copy = () =>
    formDialog(t("Copy"), nameFields(variant.year), t("Copy"), async ({ name, year }) =>
      openVariant(await post(`${url}/copies`, { name, year: optionalNumber(year) })),
    );
  return [
    link(variant.name ?? t("Variant"), "flows", { variant: variant.id, step: "matrices" }),
    variant.year,
    `${formatTimestamp(variant.at)}, ${variant.by}`,
    variant.network === null ? t("not calculated") : t("calculated"),
    actionBar(
      button(t("Workbook"), () => download(`${url}/exports/plan.xlsx?language=${language}`, "plan.xlsx")),
      button(t("Copy"), copy),
      confirmButton(t("Delete"), t("The variant will be gone. Paths that it has issued stay."), () =>
        call("DELETE", url).then(refresh),
      ),
    ),
  ];
}

/**
 * Build the step that chooses or creates a variant.
 * @param {PageContext} context The user, timetable and query that the page was opened with.
 */
export async function variantStep(context) {
  const { element } = await liveRegion(context, [], async (refresh) => {
    const variants = await getAll(withQuery("flow-variants", { timetable: context.timetable.id }));
    const rows = variants.map((/** @type {FlowVariant} */ variant) => variantRow(variant, refresh));
    return table(
      [t("Variant"), t("Year"), t("Changed"), t("State"), ""],
      rows,
      t("There are no variants yet. Upload a workbook, or start an empty one."),
    );
  });
  /** @param {unknown} plan */
  const add = async (plan) => openVariant(await post(`${context.base}/flow-variants`, plan));
  const fileField = inputField(t("Workbook"), "file", {
    type: "file",
    required: true,
    accept: ".xlsx,.json,.yaml,.csv,.zip",
    class: "full-width",
  });
  return [
    card(t("Variants"), element),
    columns(
      card(
        t("From a workbook"),
        hint(t("Wagon flows, norms, matrices and group trains.")),
        form(fileField, t("Upload"), (_, data) => add(data.get("file"))),
      ),
      card(
        t("An empty variant"),
        hint(t("Fill in its matrices by hand.")),
        form(nameFields(null), t("Start it"), ({ name, year }) => add({ terms: { name, year: optionalNumber(year) } })),
      ),
    ),
  ];
}
