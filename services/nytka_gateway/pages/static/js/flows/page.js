// This page leads through a flow plan: a variant, its node matrices, renumbering, the calculation and the issue.

import { get } from "../common/api.js";
import { h } from "../common/dom.js";
import { t } from "../common/i18n.js";
import { card, hint, pageLayout, pageUrl } from "../common/layout.js";
import { loadNetworkIndex } from "../common/network-index.js";
import { issueStep } from "./issue.js";
import { matricesStep, renumberingStep } from "./nodes.js";
import { reviewStep } from "./review.js";
import { VariantEditor } from "./variant-editor.js";
import { variantStep } from "./variants.js";

/**
 * Each step has a name for the URL, a title and, once a variant is chosen, a function that builds it.
 * @type {[string, string, ((work: VariantEditor) => Promise<Child>)?][]}
 */
const STEPS = [
  ["variant", t("Choose a variant")],
  ["matrices", t("Node matrices"), matricesStep],
  ["renumbering", t("Renumbering stations"), renumberingStep],
  ["review", t("Calculate and review"), reviewStep],
  ["issue", t("Issue"), issueStep],
];

/**
 * Build the flow plans page.
 * @type {Page}
 */
export default async function flowPlansPage(context) {
  const variant = context.query.get("variant");
  const requestedStep = variant ? STEPS.find(([name]) => name === context.query.get("step")) : undefined;
  const [currentStep, title, renderStep] = requestedStep ?? STEPS[0];
  const tabs = STEPS.map(([name, label], index) =>
    h(
      "a",
      {
        // The later steps have no link until a variant is chosen.
        href: variant || index === 0 ? pageUrl("flows", { variant, step: name }) : null,
        "aria-current": name === currentStep && "step",
      },
      `${index + 1}. ${label}`,
    ),
  );
  const steps = h("nav", { class: "tabs", "aria-label": t("Steps") }, tabs);
  if (!variant || !renderStep) return pageLayout(t("Flow plans"), steps, await variantStep(context));
  const editor = await new VariantEditor(
    context,
    await loadNetworkIndex(context),
    await get(`flow-variants/${encodeURIComponent(variant)}`),
  ).load();
  const name = [editor.variant.name ?? t("Variant"), editor.variant.year].filter(Boolean).join(", ");
  return pageLayout(t("Flow plans"), steps, card(title, hint(name), await renderStep(editor)));
}
