// This panel plans a closure, which is drawn on the graph or typed in, and previewed before it is applied.

import { call, post, withQuery } from "../common/api.js";
import { h } from "../common/dom.js";
import { button, form, inputField, numberField, optionalNumber, selectField } from "../common/forms.js";
import { t } from "../common/i18n.js";
import { actionBar, hint, table } from "../common/layout.js";
import { addDays, DAY, formatSignedDuration, HOUR, parseTime, timeOfDay } from "../common/time.js";
import { showError, showToast } from "../common/toasts.js";
import { panelHeading } from "./panel-parts.js";

/** @import { DistanceAxis } from "../graph/distance-axis.js" */
/** @import { WorkstationState, ClosureDraft } from "./state.js" */

/**
 * Create a closure from times on the graph, dated by the day on which it starts.
 * @param {WorkstationState} state
 * @param {string[]} ends
 * @param {number} from
 * @param {number} to
 * @returns {Closure}
 */
function closureOnShownDay(state, [oneEnd, otherEnd], from, to) {
  const dayOffset = state.networkIndex.repeatsDaily ? Math.floor(from / DAY) : 0;
  return {
    segment: [oneEnd, otherEnd],
    from: from - dayOffset * DAY,
    to: to - dayOffset * DAY,
    dates: state.date ? [addDays(state.date, dayOffset)] : undefined,
  };
}

/**
 * Start planning a closure, with a default place and time.
 * @param {WorkstationState} state The workstation's state.
 */
export function beginClosure(state) {
  state.select("");
  state.closureDraft = { closure: closureOnShownDay(state, state.stations.slice(0, 2), 10 * HOUR, 12 * HOUR) };
  state.changed("panel");
}

/**
 * Ask the API which trains a closure would affect, and show them.
 * @param {WorkstationState} state The workstation's state.
 * @param {Closure} closure The closure to try.
 */
export async function previewClosure(state, closure) {
  /** @type {ClosureDraft} */
  const closureDraft = { closure, note: state.closureDraft?.note };
  state.closureDraft = closureDraft;
  state.changed("overlays");
  closureDraft.effects = (await post(`${state.context.base}/closure-previews`, closure)).effects;
  state.changed("panel");
}

/**
 * Start a drag that draws a closure along one segment.
 * @param {WorkstationState} state The workstation's state.
 * @param {DistanceAxis} axis The stations on the vertical axis.
 * @param {number} startTime The time at which the drag began.
 * @param {number} position A position on the vertical axis, from 0 at the top to 1.
 * @returns {Drag}
 */
export function dragClosure(state, axis, startTime, position) {
  const row = axis.segmentAt(position);
  const step = Math.max(60, state.networkIndex.timeStep);
  return {
    move(time) {
      const [from, to] = [startTime, time].map((edge) => Math.round(edge / step) * step).sort((a, b) => a - b);
      state.closureDraft = {
        closure: closureOnShownDay(state, axis.ids.slice(row, row + 2), from, Math.max(to, from + step)),
      };
      state.changed("overlays");
    },
    end() {
      state.changed("panel");
      if (state.closureDraft) previewClosure(state, state.closureDraft.closure).catch(showError);
    },
  };
}

/**
 * Add a closure to the network.
 * @param {WorkstationState} state
 * @param {Closure} closure
 * @param {string} reason
 */
async function applyClosure(state, closure, reason) {
  const url = withQuery(`${state.context.base}/network`, { base: state.graphData.network_version, note: reason });
  await call("PATCH", url, { closures: [closure] });
  state.select("");
  showToast(t("The closure is entered. The paths that it moves will follow."));
}

/**
 * Describe what a closure would do to one train.
 * @param {WorkstationState} state
 * @param {AffectedTrain} affected
 * @returns {Child}
 */
function describeEffect(state, { path, shift, reason }) {
  if (!path) return [h("strong", {}, t("Path lost")), hint(reason)];
  if (!shift) return t("another track or line");
  return `${formatSignedDuration(shift.seconds)} · ${state.networkIndex.stationName(shift.station)}`;
}

/**
 * Build the panel that edits, previews and applies a closure.
 * @param {WorkstationState} state The workstation's state.
 * @param {ClosureDraft} closureDraft The closure that is being planned.
 */
export function closurePanel(state, closureDraft) {
  const { closure, effects } = closureDraft;
  const { networkIndex, stations } = state;
  const segments = stations.slice(1).map((id, row) => [stations[row], id]);
  /** @type {SelectOption[]} */
  const lines = [
    ["", t("All lines")],
    ["1", t("Line {0}", 1)],
    ["2", t("Line {0}", 2)],
  ];
  const fields = [
    selectField(
      t("Segment"),
      "segment",
      segments.map((ends) => [JSON.stringify(ends), networkIndex.routeName(ends)]),
      JSON.stringify(closure.segment),
      { class: "full-width" },
    ),
    inputField(t("From"), "from", { type: "time", required: true, value: timeOfDay(closure.from) }),
    numberField(t("Length, min"), "minutes", (closure.to - closure.from) / 60, { required: true, min: 1, step: 1 }),
    networkIndex.repeatsDaily &&
      inputField(t("Date (empty: daily)"), "date", { type: "date", value: closure.dates?.[0] }),
    selectField(t("Line"), "line", lines, `${closure.line ?? ""}`),
  ];
  const closureForm = form(fields, t("See who would move"), (values) => {
    const from = Math.floor(closure.from / DAY) * DAY + parseTime(values.from);
    const dates = values.date ? [values.date] : undefined;
    return previewClosure(state, {
      segment: JSON.parse(values.segment),
      from,
      to: from + 60 * Number(values.minutes),
      line: optionalNumber(values.line),
      dates,
    });
  });
  const rows = (effects ?? []).map((affected) => [affected.train, describeEffect(state, affected)]);
  const reasonInput = h("input", { name: "note", maxlength: 200, value: closureDraft.note });
  reasonInput.addEventListener("input", () => {
    closureDraft.note = reasonInput.value;
  });
  const previewResult = h(
    "div",
    { class: "stack" },
    effects && [
      h(
        "h3",
        {},
        t(
          "Would be moved: {0}. Would lose a path: {1}.",
          effects.filter((affected) => affected.path).length,
          effects.filter((affected) => !affected.path).length,
        ),
      ),
      h("label", {}, t("Reason, for the history"), reasonInput),
      actionBar(
        button(t("Apply the closure"), () => applyClosure(state, closure, reasonInput.value), { class: "primary" }),
      ),
      table([t("Train"), t("Change")], rows),
    ],
  );
  // Editing discards the preview, so that only a previewed closure can be applied.
  closureForm.addEventListener("input", () => {
    closureDraft.effects = undefined;
    previewResult.replaceChildren();
  });
  return [
    panelHeading(state, t("New closure")),
    hint(t("Drag along a segment on the graph, or type it here.")),
    closureForm,
    previewResult,
  ];
}
