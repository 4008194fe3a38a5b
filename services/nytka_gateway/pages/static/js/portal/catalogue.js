// This page lists the catalogue's ready-made paths, each of which can be booked for one date.

import { getAll, postIdempotent, withQuery } from "../common/api.js";
import { button, form, formDialog, inputField, numberField, optionalNumber, selectField } from "../common/forms.js";
import { formatNumber, t } from "../common/i18n.js";
import { classLabel } from "../common/keywords.js";
import { card, hint, navigate, pageLayout, table } from "../common/layout.js";
import { loadNetworkIndex, routeOf } from "../common/network-index.js";
import { addDays, formatDate, formatTime } from "../common/time.js";

/**
 * Describe the limits on a train that uses a catalogue path.
 * @param {TrainLimits} limits
 */
function formatLimits({ max_mass_t: mass, max_length_m: length, traction = [] }) {
  return [mass && t("up to {0} t", formatNumber(mass)), length && t("up to {0} m", formatNumber(length)), ...traction]
    .filter(Boolean)
    .join(", ");
}

/**
 * Open the dialog that books a catalogue path for a date.
 * @param {PageContext} context
 * @param {CatalogueItem} offer
 * @param {string} date
 * @param {string} title
 */
function openBookingDialog(context, { id: path, limits }, date, title) {
  const fields = [
    inputField(t("Train number"), "id", { required: true, autocomplete: "off" }),
    numberField(t("Mass, t"), "mass", null, { required: Boolean(limits.max_mass_t), max: limits.max_mass_t }),
    numberField(t("Length, m"), "length", null, { required: Boolean(limits.max_length_m), max: limits.max_length_m }),
    limits.traction?.length
      ? selectField(
          t("Traction"),
          "traction",
          limits.traction.map((kind) => [kind, kind]),
        )
      : null,
    hint(t("It is booked at once, with no offer in between.")),
  ];
  formDialog(title, fields, t("Book"), async ({ id, mass, length, traction }) => {
    const request = await postIdempotent(`${context.base}/bookings`, {
      path,
      date,
      id,
      mass_t: optionalNumber(mass),
      length_m: optionalNumber(length),
      traction,
    });
    navigate("order", { request: request.id });
  });
}

/**
 * Build the catalogue page.
 * @type {Page}
 */
export default async function cataloguePage(context) {
  const date = context.query.get("date") ?? addDays(new Date().toISOString().slice(0, 10), 3);
  const networkIndex = await loadNetworkIndex(context);
  const from = context.query.get("from");
  /** @type {CatalogueItem[]} */
  const available = await getAll(withQuery(`${context.base}/catalogue`, { date }));
  const origins = networkIndex.stationOptions([...new Set(available.map(({ path }) => path.calls[0].station))]);
  const rows = available
    .filter(({ path }) => !from || path.calls[0].station === from)
    .sort((a, b) => a.path.calls[0].departure - b.path.calls[0].departure)
    .map((item) => {
      const { calls } = item.path;
      const route = networkIndex.endsName(routeOf(calls));
      const departure = formatTime(calls[0].departure);
      const conditions = hint([classLabel(item.train_class), formatLimits(item.limits)].filter(Boolean).join(", "));
      return [
        [route, conditions],
        departure,
        formatTime(calls[calls.length - 1].arrival),
        button(t("Book"), () => openBookingDialog(context, item, date, `${route}, ${formatDate(date)} ${departure}`)),
      ];
    });
  const filters = [
    inputField(t("Date"), "date", { type: "date", value: date, required: true }),
    selectField(t("From station"), "from", [["", t("All")], ...origins], from),
  ];
  const emptyMessage = t("No ready-made path is free on this date. Try another, or order a path of your own.");
  return pageLayout(
    t("Catalogue"),
    card(
      t("Free on {0}", formatDate(date)),
      form(filters, t("Show"), (values) => navigate("catalogue", values)),
      table([t("Route"), `#${t("Dep.")}`, `#${t("Arr.")}`, ""], rows, emptyMessage),
    ),
  );
}
