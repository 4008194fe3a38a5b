// This module holds the form in which a carrier requests a path.

import { postIdempotent } from "../common/api.js";
import { h } from "../common/dom.js";
import { checkbox, form, inputField, numberField, optionalNumber, selectField } from "../common/forms.js";
import { t } from "../common/i18n.js";
import { keywordOptions } from "../common/keywords.js";
import { hint } from "../common/layout.js";
import { routeOf } from "../common/network-index.js";
import { DAY, formatDuration, formatTimestamp, HOUR, parseTime, timeOfDay, weekdayName } from "../common/time.js";

/** @import { NetworkIndex } from "../common/network-index.js" */

const ALL_WEEKDAYS = "1234567";

/**
 * File a request for a path, and return the stored request.
 * @param {PageContext} context The user, timetable and query that the page was opened with.
 * @param {string | null | undefined} alters The id of the request that this one alters, if any.
 * @param {object} train The train that is requested.
 * @param {boolean} [annual] Whether the request is for the annual round.
 */
export function fileRequest(context, alters, train, annual = false) {
  const url = alters
    ? `requests/${encodeURIComponent(alters)}/alterations`
    : `${context.base}/requests${annual ? "?mode=annual" : ""}`;
  // A stored train may carry computed running times, which the server must compute again.
  return postIdempotent(url, { ...train, run: undefined, computed: undefined });
}

/**
 * Build the train to request. What the form does not show is kept from the earlier train, if the route is the same.
 * @param {StringMap} values
 * @param {FormData} data
 * @param {Train | undefined} earlier
 */
function trainFromForm(values, data, earlier) {
  const sameRoute = earlier?.route[0] === values.from && earlier.route.at(-1) === values.to && !values.via;
  const dayOffset = sameRoute ? Math.floor((earlier.anchor?.time ?? 0) / DAY) : 0;
  const time = dayOffset * DAY + parseTime(values.time);
  const leeway = Number(values.leeway);
  const days = data.getAll("day").join("");
  const onlySomeWeekdays = !values.date && days !== "" && days !== ALL_WEEKDAYS;
  const dates = earlier?.dates?.[0] === values.date ? earlier?.dates : [values.date];
  return {
    ...(sameRoute ? earlier : { from: values.from, to: values.to, via: values.via ? [values.via] : [] }),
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
    days: onlySomeWeekdays ? days : undefined,
    length_m: optionalNumber(values.length),
    consist: values.locomotive
      ? { ...earlier?.consist, locomotive: values.locomotive, load_t: Number(values.load) }
      : undefined,
  };
}

/**
 * Build the form that requests a path.
 * @param {PageContext} context The user, timetable and query that the page was opened with.
 * @param {NetworkIndex} networkIndex The network of the timetable.
 * @param {PathRequest | undefined} earlier A request to fill the form from.
 * @param {string | null | undefined} alters The id of the request that the new one alters, if any.
 * @param {(request: PathRequest) => Promise<void>} showRequest Shows a request that has just been filed.
 */
export function orderForm(context, networkIndex, earlier, alters, showRequest) {
  const train = earlier?.train ?? undefined;
  const route = train?.route ?? routeOf(earlier?.path?.calls ?? []);
  const classes = networkIndex.classes.filter((name) => context.user.classes?.includes(name) ?? true);
  const byName = networkIndex.stationOptions().sort(([, a], [, b]) => a.localeCompare(b, "uk"));
  /** @type {SelectOption[]} */
  const stations = [["", ""], ...byName];
  /** @type {SelectOption[]} */
  const leeways = [];
  const leeway = train?.anchor
    ? Math.max(train.anchor.latest - train.anchor.time, train.anchor.time - train.anchor.earliest)
    : HOUR;
  for (const seconds of [...new Set([0, 900, 1800, HOUR, 2 * HOUR, 4 * HOUR, leeway])].sort((a, b) => a - b))
    leeways.push([`${seconds}`, seconds ? `± ${formatDuration(seconds)}` : t("exactly")]);
  const classLocomotives = Object.values(networkIndex.network.classes).flatMap(
    (trainClass) => trainClass.consist?.locomotive ?? [],
  );
  const locomotives = [...new Set([...Object.keys(networkIndex.network.locomotives ?? {}), ...classLocomotives])];
  const deadline = context.timetable.annual_deadline;
  const annualRoundIsOpen = deadline && Date.parse(deadline) > Date.now();
  const fields = [
    selectField(t("From station"), "from", stations, route[0], { required: true, class: "full-width" }),
    selectField(t("To station"), "to", stations, route.at(-1), { required: true, class: "full-width" }),
    selectField(t("Time of"), "event", keywordOptions("departure", "arrival"), train?.anchor?.event),
    inputField(t("Time"), "time", {
      type: "time",
      required: true,
      value: timeOfDay(train?.anchor?.time ?? earlier?.path?.calls[0].departure ?? 12 * HOUR),
    }),
    selectField(t("Leeway"), "leeway", leeways, `${leeway}`),
    networkIndex.repeatsDaily &&
      inputField(t("Date (empty: daily)"), "date", {
        type: "date",
        value: train?.dates?.[0] ?? earlier?.booking?.date,
      }),
    inputField(t("Train number"), "id", {
      required: true,
      value: train?.id ?? earlier?.booking?.id,
      autocomplete: "off",
    }),
    selectField(t("Class"), "class", networkIndex.classOptions(classes), train?.class ?? classes.at(-1)),
    h(
      "details",
      {},
      h("summary", {}, t("Length, weekdays and more")),
      h(
        "div",
        { class: "fields" },
        numberField(t("Length, m"), "length", train?.length_m),
        selectField(t("Via"), "via", stations),
        locomotives.length > 0 && [
          selectField(
            t("Locomotive"),
            "locomotive",
            ["", ...locomotives].map((id) => [id, id]),
            train?.consist?.locomotive,
          ),
          numberField(t("Load, t"), "load", train?.consist?.load_t),
        ],
        networkIndex.repeatsDaily &&
          h(
            "fieldset",
            {},
            h("legend", {}, t("Only on these weekdays")),
            [...ALL_WEEKDAYS].map((day) =>
              checkbox(weekdayName(day), "day", train?.days?.includes(day), { value: day }),
            ),
          ),
      ),
    ),
    !alters &&
      annualRoundIsOpen &&
      h(
        "div",
        { class: "full-width" },
        checkbox(t("For the annual round, which closes on {0}", formatTimestamp(deadline)), "annual", false),
      ),
    alters && hint(t("Your present path stays yours until you accept the new one.")),
  ];
  return form(fields, t("Ask for a path"), async (values, data) =>
    showRequest(await fileRequest(context, alters, trainFromForm(values, data, train), Boolean(values.annual))),
  );
}
