// Ready-made paths, to book for one date.

import { all, file, withQuery } from "../common/api.js";
import { amount, ask, button, choice, field, form, optional } from "../common/forms.js";
import { card, go, hint, sheet, table } from "../common/layout.js";
import { railwayOf, routeOf } from "../common/railway.js";
import { className } from "../common/terms.js";
import { addDays, clock, dateName } from "../common/time.js";
import { number, t } from "../common/words.js";

/** @param {Haulage} limits */
function limitsOf({ max_mass_t: mass, max_length_m: length, traction = [] }) {
  return [mass && t("up to {0} t", number(mass)), length && t("up to {0} m", number(length)), ...traction]
    .filter(Boolean)
    .join(", ");
}

/** @param {Visit} visit @param {OnSale} offer @param {string} date @param {string} title */
function book(visit, { id: path, limits }, date, title) {
  const fields = [
    field(t("Train number"), "id", { required: true, autocomplete: "off" }),
    amount(t("Mass, t"), "mass", null, { required: Boolean(limits.max_mass_t), max: limits.max_mass_t }),
    amount(t("Length, m"), "length", null, { required: Boolean(limits.max_length_m), max: limits.max_length_m }),
    limits.traction?.length
      ? choice(
          t("Traction"),
          "traction",
          limits.traction.map((kind) => [kind, kind]),
        )
      : null,
    hint(t("It is booked at once, with no offer in between.")),
  ];
  ask(title, fields, t("Book"), async ({ id, mass, length, traction }) => {
    const request = await file(`${visit.base}/bookings`, {
      path,
      date,
      id,
      mass_t: optional(mass),
      length_m: optional(length),
      traction,
    });
    go("order", { request: request.id });
  });
}

/** @type {Page} */
export default async function catalogue(visit) {
  const date = visit.query.get("date") ?? addDays(new Date().toISOString().slice(0, 10), 3);
  const [railway, from] = [await railwayOf(visit), visit.query.get("from")];
  /** @type {OnSale[]} */
  const free = await all(withQuery(`${visit.base}/catalogue`, { date }));
  const origins = railway.stationChoices([...new Set(free.map(({ path }) => path.calls[0].station))]);
  const rows = free
    .filter(({ path }) => !from || path.calls[0].station === from)
    .sort((a, b) => a.path.calls[0].departure - b.path.calls[0].departure)
    .map((offer) => {
      const { calls } = offer.path;
      const [route, leaves] = [railway.ends(routeOf(calls)), clock(calls[0].departure)];
      const terms = hint([className(offer.train_class), limitsOf(offer.limits)].filter(Boolean).join(", "));
      return [
        [route, terms],
        leaves,
        clock(calls[calls.length - 1].arrival),
        button(t("Book"), () => book(visit, offer, date, `${route}, ${dateName(date)} ${leaves}`)),
      ];
    });
  const filters = [
    field(t("Date"), "date", { type: "date", value: date, required: true }),
    choice(t("From station"), "from", [["", t("All")], ...origins], from),
  ];
  const nothing = t("No ready-made path is free on this date. Try another, or order a path of your own.");
  return sheet(
    t("Catalogue"),
    card(
      t("Free on {0}", dateName(date)),
      form(filters, t("Show"), (values) => go("catalogue", values)),
      table([t("Route"), `#${t("Dep.")}`, `#${t("Arr.")}`, ""], rows, nothing),
    ),
  );
}
