// Planning a closure: drawn on the graph or typed, and tried before it is applied.

import { call, post, withQuery } from "../common/api.js";
import { h } from "../common/dom.js";
import { amount, button, choice, field, form, optional } from "../common/forms.js";
import { actions, hint, table } from "../common/layout.js";
import { said } from "../common/messages.js";
import { complain, note } from "../common/notes.js";
import { addDays, DAY, HOUR, secondsOf, signed, timeOfDay } from "../common/time.js";
import { t } from "../common/words.js";
import { panelHeading } from "./parts.js";

/** @import { Line } from "../graph/line.js" */
/** @import { Desk, Works } from "./desk.js" */

/** @param {Desk} desk @param {string[]} segment @param {number} from @param {number} to @returns {Closure} */
function onTheDayShown(desk, segment, from, to) {
  const lap = desk.railway.daily ? Math.floor(from / DAY) : 0;
  return {
    segment,
    from: from - lap * DAY,
    to: to - lap * DAY,
    dates: desk.date ? [addDays(desk.date, lap)] : undefined,
  };
}

/** @param {Desk} desk */
export function beginClosure(desk) {
  desk.choose("");
  desk.works = { closure: onTheDayShown(desk, desk.stations.slice(0, 2), 10 * HOUR, 12 * HOUR) };
  desk.changed("panel");
}

/** @param {Desk} desk @param {Closure} closure */
export async function preview(desk, closure) {
  /** @type {Works} */
  const works = { closure, note: desk.works?.note };
  desk.works = works;
  desk.changed("marks");
  works.effects = (await post(`${desk.visit.base}/closure-previews`, closure)).effects;
  desk.changed("panel");
}

/** @param {Desk} desk @param {Line} line @param {number} grabbed @param {number} depth @returns {Drag} */
export function dragClosure(desk, line, grabbed, depth) {
  const [row, step] = [line.segmentAt(depth), Math.max(60, desk.railway.step)];
  return {
    move(time) {
      const [from, to] = [grabbed, time].map((own) => Math.round(own / step) * step).sort((a, b) => a - b);
      desk.works = { closure: onTheDayShown(desk, line.ids.slice(row, row + 2), from, Math.max(to, from + step)) };
      desk.changed("marks");
    },
    end() {
      desk.changed("panel");
      if (desk.works) preview(desk, desk.works.closure).catch(complain);
    },
  };
}

/** @param {Desk} desk @param {Closure} closure @param {string} why */
async function apply(desk, closure, why) {
  const address = withQuery(`${desk.visit.base}/network`, { base: desk.overview.network_version, note: why });
  await call("PATCH", address, { closures: [closure] });
  desk.choose("");
  note(t("The closure is entered. The paths that it moves will follow."));
}

/** @param {Desk} desk @param {Works} works */
export function closurePanel(desk, works) {
  const [{ closure, effects }, { railway, stations }] = [works, desk];
  const segments = stations.slice(1).map((id, row) => [stations[row], id]);
  /** @type {Choice[]} */
  const lines = [
    ["", t("All lines")],
    ["1", t("Line {0}", 1)],
    ["2", t("Line {0}", 2)],
  ];
  const fields = [
    choice(
      t("Segment"),
      "segment",
      segments.map((ends) => [JSON.stringify(ends), railway.chain(ends)]),
      JSON.stringify(closure.segment),
      { class: "whole" },
    ),
    field(t("From"), "from", { type: "time", required: true, value: timeOfDay(closure.from) }),
    amount(t("Length, min"), "minutes", (closure.to - closure.from) / 60, { required: true, min: 1, step: 1 }),
    railway.daily && field(t("Date (empty: daily)"), "date", { type: "date", value: closure.dates?.[0] }),
    choice(t("Line"), "line", lines, `${closure.line ?? ""}`),
  ];
  const terms = form(fields, t("See who would move"), (values) => {
    const from = Math.floor(closure.from / DAY) * DAY + secondsOf(values.from);
    const dates = values.date ? [values.date] : undefined;
    return preview(desk, {
      segment: JSON.parse(values.segment),
      from,
      to: from + 60 * Number(values.minutes),
      line: optional(values.line),
      dates,
    });
  });
  const rows = (effects ?? []).map(({ train, path, shift, reason }) => [
    train,
    path
      ? shift
        ? `${signed(shift.seconds)} · ${railway.name(shift.station)}`
        : t("another track or line")
      : [h("strong", {}, t("Path lost")), hint(said(reason))],
  ]);
  const why = h("input", { name: "note", maxlength: 200, value: works.note });
  why.addEventListener("input", () => Object.assign(works, { note: why.value }));
  const outcome = h(
    "div",
    { class: "stack" },
    effects && [
      h(
        "h3",
        {},
        t(
          "Would be moved: {0}. Would lose a path: {1}.",
          effects.filter((own) => own.path).length,
          effects.filter((own) => !own.path).length,
        ),
      ),
      h("label", {}, t("Reason, for the history"), why),
      actions(button(t("Apply the closure"), () => apply(desk, closure, why.value), { class: "primary" })),
      table([t("Train"), t("Change")], rows),
    ],
  );
  // What is applied must be what was tried.
  terms.addEventListener("input", () => {
    works.effects = undefined;
    outcome.replaceChildren();
  });
  return [
    panelHeading(desk, t("New closure")),
    hint(t("Drag along a segment on the graph, or type it here.")),
    terms,
    outcome,
  ];
}
