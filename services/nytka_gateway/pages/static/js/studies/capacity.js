// What a study of capacity has found, and putting its spare paths on sale.

import { post } from "../common/api.js";
import { chart } from "../common/chart.js";
import { h } from "../common/dom.js";
import { amount, field, form, optional, tick } from "../common/forms.js";
import { card, columns, empty, facts, table } from "../common/layout.js";
import { note } from "../common/notes.js";
import { className } from "../common/terms.js";
import { clock } from "../common/time.js";
import { number, percent, t } from "../common/words.js";

/** @import { Railway } from "../common/railway.js" */

/** @param {Railway} railway @param {string} study @param {Capacity} result */
function sparePaths(railway, study, result) {
  const spare = result.residual.flatMap((part) => part.paths);
  if (!spare.length) return empty(t("No more paths fit."));
  const chosen = new Set(spare.map(({ train }) => train.id));
  const rows = spare.map(({ train, path }) => [
    tick(train.id, "path", true, { onchange: () => chosen.delete(train.id) || chosen.add(train.id) }),
    railway.ends(train.route),
    className(train.class),
    clock(path.calls[0].departure),
    clock(path.calls[path.calls.length - 1].arrival),
  ]);
  const limits = [
    amount(t("Most mass, t"), "mass", null),
    amount(t("Most length, m"), "length", null),
    field(t("Traction"), "traction"),
  ];
  const publication = form(limits, t("Publish to the catalogue"), async ({ mass, length, traction }) => {
    const haulage = {
      max_mass_t: optional(mass),
      max_length_m: optional(length),
      traction: traction ? [traction] : [],
    };
    const { paths } = await post(`${study}/catalogue`, { paths: [...chosen], limits: haulage });
    note(t("Paths put in the catalogue: {0}.", paths.length));
  });
  return [publication, table([t("Path"), t("Route"), t("Class"), `#${t("Departure")}`, `#${t("Arrival")}`], rows)];
}

/** @param {Railway} railway @param {NonNullable<Capacity["sweep"]>} sweep */
function loadSweep(railway, { section, loads, limit }) {
  const rows = loads.map((own) => [
    own.trains,
    own.rejected,
    number(own.sectional_speed_kmh, 1),
    number(own.knock_on_s / 60, 1),
    number(own.cost),
    number(own.delay_cost),
  ]);
  const headings = [
    t("Trains"),
    t("Without a path"),
    t("Sectional speed, km/h"),
    t("Delay from other trains, min"),
    t("Cost"),
    t("Cost of delay"),
  ];
  /** @type {[string, number][]} */
  const marks = [[t("Rational limit"), limit]];
  /** @param {string} name @param {(load: Load) => number} value */
  const curve = (name, value) =>
    chart(t("Trains"), name, [[name, loads.map((own) => [own.trains, value(own)])]], marks);
  return card(
    t("Load sweep"),
    facts([t("Section"), railway.sectionName(section)], [t("Rational limit"), limit]),
    columns(
      curve(headings[2], (own) => own.sectional_speed_kmh ?? 0),
      curve(headings[3], (own) => own.knock_on_s / 60),
    ),
    table(
      headings.map((heading) => `#${heading}`),
      rows,
    ),
  );
}

/** @param {Railway} railway @param {string} study Its address in the API. @param {Capacity} result */
export function capacityResult(railway, study, result) {
  const rows = result.consumption.map(({ section, trains, share, limiting_segment }) => {
    const spare = result.residual.find((own) => own.section === section);
    const used = [h("meter", { value: share, "aria-hidden": "true" }), " ", percent(share)];
    return [railway.sectionName(section), trains, used, railway.chain(limiting_segment ?? []), spare?.odd, spare?.even];
  });
  const headings = [
    t("Section"),
    `#${t("Trains")}`,
    t("Capacity used"),
    t("Limiting segment"),
    `#${t("Spare, odd")}`,
    `#${t("Spare, even")}`,
  ];
  return [
    card(t("Capacity"), table(headings, rows)),
    result.sweep && loadSweep(railway, result.sweep),
    card(t("Spare paths"), sparePaths(railway, study, result)),
  ];
}
