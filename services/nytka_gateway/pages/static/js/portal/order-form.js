// From, to, when and what train.

import { file } from "../common/api.js";
import { h } from "../common/dom.js";
import { amount, choice, field, form, optional, tick } from "../common/forms.js";
import { hint } from "../common/layout.js";
import { routeOf } from "../common/railway.js";
import { termChoices } from "../common/terms.js";
import { DAY, duration, HOUR, moment, secondsOf, timeOfDay, weekdayName } from "../common/time.js";
import { t } from "../common/words.js";

/** @import { Railway } from "../common/railway.js" */

const WEEK = "1234567";

/** @param {Visit} visit @param {string | null | undefined} alters @param {object} terms */
export function fileRequest(visit, alters, terms, annual = false) {
  const own = alters
    ? `requests/${encodeURIComponent(alters)}/alterations`
    : `${visit.base}/requests${annual ? "?mode=annual" : ""}`;
  // A filed train may have gained running times, which are Nytka's to work out again.
  return file(own, { ...terms, run: undefined, computed: undefined });
}

/** What the form does not show is kept from the earlier request, if the ends are the same.
 * @param {Values} values @param {FormData} data @param {Train | undefined} earlier */
function termsOf(values, data, earlier) {
  const same = earlier?.route[0] === values.from && earlier.route.at(-1) === values.to && !values.via;
  const lap = same ? Math.floor((earlier.anchor?.time ?? 0) / DAY) : 0;
  const [time, leeway, days] = [lap * DAY + secondsOf(values.time), Number(values.leeway), data.getAll("day").join("")];
  const dates = earlier?.dates?.[0] === values.date ? earlier?.dates : [values.date];
  return {
    ...(same ? earlier : { from: values.from, to: values.to, via: values.via ? [values.via] : [] }),
    id: values.id,
    class: values.class,
    anchor: {
      station: values.event === "arrival" ? values.to : values.from,
      event: values.event,
      time,
      earliest: time - leeway,
      latest: time + leeway,
    },
    dates: values.date ? dates : undefined,
    days: values.date || !days || days === WEEK ? undefined : days,
    length_m: optional(values.length),
    consist: values.locomotive
      ? { ...earlier?.consist, locomotive: values.locomotive, load_t: Number(values.load) }
      : undefined,
  };
}

/** @param {Visit} visit @param {Railway} railway @param {PathRequest | undefined} earlier
 * @param {string | null | undefined} alters @param {(request: PathRequest) => Promise<void>} show */
export function orderForm(visit, railway, earlier, alters, show) {
  const train = earlier?.train ?? undefined;
  const route = train?.route ?? routeOf(earlier?.path?.calls ?? []);
  const classes = railway.classes.filter((name) => visit.user.classes?.includes(name) ?? true);
  const byName = railway.stationChoices().sort((a, b) => a[1].localeCompare(b[1], "uk"));
  /** @type {Choice[]} */
  const stations = [["", ""], ...byName];
  /** @type {Choice[]} */
  const leeways = [];
  const leeway = train?.anchor
    ? Math.max(train.anchor.latest - train.anchor.time, train.anchor.time - train.anchor.earliest)
    : HOUR;
  for (const own of [...new Set([0, 900, 1800, HOUR, 2 * HOUR, 4 * HOUR, leeway])].sort((a, b) => a - b))
    leeways.push([`${own}`, own ? `± ${duration(own)}` : t("exactly")]);
  const usual = Object.values(railway.network.classes).flatMap((own) => own.consist?.locomotive ?? []);
  const locomotives = [...new Set([...Object.keys(railway.network.locomotives ?? {}), ...usual])];
  const deadline = visit.timetable.annual_deadline;
  const fields = [
    choice(t("From station"), "from", stations, route[0], { required: true, class: "whole" }),
    choice(t("To station"), "to", stations, route.at(-1), { required: true, class: "whole" }),
    choice(t("Time of"), "event", termChoices("departure", "arrival"), train?.anchor?.event),
    field(t("Time"), "time", {
      type: "time",
      required: true,
      value: timeOfDay(train?.anchor?.time ?? earlier?.path?.calls[0].departure ?? 12 * HOUR),
    }),
    choice(t("Leeway"), "leeway", leeways, `${leeway}`),
    railway.daily &&
      field(t("Date (empty: daily)"), "date", { type: "date", value: train?.dates?.[0] ?? earlier?.booking?.date }),
    field(t("Train number"), "id", { required: true, value: train?.id ?? earlier?.booking?.id, autocomplete: "off" }),
    choice(t("Class"), "class", railway.classChoices(classes), train?.class ?? classes.at(-1)),
    h(
      "details",
      {},
      h("summary", {}, t("Length, weekdays and more")),
      h(
        "div",
        { class: "fields" },
        amount(t("Length, m"), "length", train?.length_m),
        choice(t("Via"), "via", stations),
        locomotives.length > 0 && [
          choice(
            t("Locomotive"),
            "locomotive",
            ["", ...locomotives].map((id) => [id, id]),
            train?.consist?.locomotive,
          ),
          amount(t("Load, t"), "load", train?.consist?.load_t),
        ],
        railway.daily &&
          h(
            "fieldset",
            {},
            h("legend", {}, t("Only on these weekdays")),
            [...WEEK].map((day) => tick(weekdayName(day), "day", train?.days?.includes(day), { value: day })),
          ),
      ),
    ),
    !alters &&
      deadline &&
      Date.parse(deadline) > Date.now() &&
      h(
        "div",
        { class: "whole" },
        tick(t("For the annual round, which closes on {0}", moment(deadline)), "annual", false),
      ),
    alters && hint(t("Your present path stays yours until you accept the new one.")),
  ];
  return form(fields, t("Ask for a path"), async (values, data) =>
    show(await fileRequest(visit, alters, termsOf(values, data, train), Boolean(values.annual))),
  );
}
