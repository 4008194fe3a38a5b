// Flow plans, step by step: a variant, its node matrices, renumbering, the calculation, and the issue.

import { get } from "../common/api.js";
import { h } from "../common/dom.js";
import { address, card, hint, sheet } from "../common/layout.js";
import { railwayOf } from "../common/railway.js";
import { t } from "../common/words.js";
import { issuing } from "./issuing.js";
import { matrices, renumbering } from "./nodes.js";
import { review } from "./review.js";
import { variants } from "./variants.js";
import { Worksheet } from "./worksheet.js";

/** @type {[string, string, ((work: Worksheet) => Promise<Child>)?][]} */
const STEPS = [
  ["variant", t("Choose a variant")],
  ["matrices", t("Node matrices"), matrices],
  ["renumbering", t("Renumbering stations"), renumbering],
  ["review", t("Calculate and review"), review],
  ["issue", t("Issue"), issuing],
];

/** @type {Page} */
export default async function flows(visit) {
  const variant = visit.query.get("variant");
  const [chosen, title, step] = (variant && STEPS.find(([name]) => name === visit.query.get("step"))) || STEPS[0];
  const tabs = STEPS.map(([name, label], index) =>
    h(
      "a",
      {
        href: (variant || !index) && address("flows", { variant, step: name }),
        "aria-current": name === chosen && "step",
      },
      `${index + 1}. ${label}`,
    ),
  );
  const steps = h("nav", { class: "tabs", "aria-label": t("Steps") }, tabs);
  if (!variant || !step) return sheet(t("Flow plans"), steps, await variants(visit));
  const work = await new Worksheet(
    visit,
    await railwayOf(visit),
    await get(`flow-variants/${encodeURIComponent(variant)}`),
  ).load();
  const name = [work.variant.name ?? t("Variant"), work.variant.year].filter(Boolean).join(", ");
  return sheet(t("Flow plans"), steps, card(title, hint(name), await step(work)));
}
