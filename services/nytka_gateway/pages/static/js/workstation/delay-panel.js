// This panel gives a train a delay, and plays back how the delay spreads.

import { get, post } from "../common/api.js";
import { h } from "../common/dom.js";
import { button, formDialog, inputValue, numberField, selectField } from "../common/forms.js";
import { formatNumber, t } from "../common/i18n.js";
import { keywordLabel, keywordOptions } from "../common/keywords.js";
import { actionBar, definitionList, table } from "../common/layout.js";
import { DAY, formatDuration, formatSignedDuration, formatTime } from "../common/time.js";
import { waitForStudy } from "../studies/polling.js";
import { panelHeading } from "./panel-parts.js";

/** @import { WorkstationState, DelayPlayback } from "./state.js" */

const PLAYBACK_MS = 4000;
/** On a busy line a delay may last for days. Only its first hours are played, and the slider reaches the rest. */
const PLAYBACK_SPAN_S = DAY / 3;

/**
 * Return the times from the first delay until the last late train arrives.
 * @param {Simulation} result
 */
function delayTimeRange({ late_runs: runs }) {
  const late = runs.flatMap(({ planned, actual }) =>
    actual.calls.flatMap((call, index) =>
      call.departure > planned.calls[index].departure ? [planned.calls[index].departure, call.departure] : [],
    ),
  );
  return late.length ? [late.reduce((a, b) => Math.min(a, b)), late.reduce((a, b) => Math.max(a, b))] : [0, DAY];
}

/**
 * Open the dialog that delays a train, and play back the simulation's result.
 * @param {WorkstationState} state The workstation's state.
 * @param {Train} train The train to delay.
 */
export function openDelayDialog(state, train) {
  const fields = [
    selectField(t("Held at"), "station", state.networkIndex.stationOptions(train.route.slice(0, -1))),
    numberField(t("Delay, min"), "minutes", 30, { required: true, min: 1, step: 1 }),
    selectField(t("The dispatcher's policy"), "policy", keywordOptions("keep-order", "redispatch"), null, {
      class: "full-width",
    }),
  ];
  formDialog(t("Delay train {0}", train.id), fields, t("Simulate"), async ({ station, minutes, policy }) => {
    const delays = [{ train: train.id, station, seconds: 60 * Number(minutes) }];
    const params = { delays, policy, day: state.date || undefined, revision: state.graphData.revision };
    const study = await waitForStudy(await post(`${state.context.base}/delay-studies`, params), state.context.signal);
    if (!study) return;
    const result = await get(`studies/${study.id}/result`);
    const [since, until] = delayTimeRange(result);
    state.playback = { result, now: since };
    state.frame(since - 1800, Math.min(until, since + PLAYBACK_SPAN_S) + 1800);
    state.changed("panel");
  });
}

/**
 * Flatten the tree of who delayed whom into table rows.
 * @param {WorkstationState} state
 * @param {DelayCause[]} causes
 * @returns {Child[][]}
 */
function causeRows(state, causes) {
  return causes.flatMap(({ train, by, cause, station, seconds, led_to = [] }) => [
    [
      train,
      [
        by ? t("waits for {0}", by) : keywordLabel(cause),
        h("div", { class: "hint" }, state.networkIndex.stationName(station)),
      ],
      formatSignedDuration(seconds),
    ],
    ...causeRows(state, led_to),
  ]);
}

/**
 * Build the panel that plays back a delay and lists its effects.
 * @param {WorkstationState} state The workstation's state.
 * @param {DelayPlayback} playback The simulation's result, and how far it has been played.
 */
export function delayPanel(state, playback) {
  const { result } = playback;
  const [since, until] = delayTimeRange(result);
  const slider = h("input", { type: "range", name: "now", min: since, max: until, step: 1 });
  const timeLabel = h("span");
  let activePlayback = 0;
  /** @param {number} time */
  function showAt(time) {
    playback.now = Math.round(time);
    slider.value = `${playback.now}`;
    timeLabel.textContent = slider.ariaValueText = formatTime(Math.floor(time / 60) * 60);
    state.changed("overlays");
  }
  function play() {
    const startedAt = performance.now();
    activePlayback = startedAt;
    const frame = () => {
      if (activePlayback !== startedAt || state.playback !== playback || state.context.signal.aborted) return;
      const progress = Math.min(1, (performance.now() - startedAt) / PLAYBACK_MS);
      showAt(since + progress * Math.min(until - since, PLAYBACK_SPAN_S));
      if (progress < 1) requestAnimationFrame(frame);
    };
    frame();
  }
  slider.addEventListener("input", (event) => {
    activePlayback = 0;
    showAt(Number(inputValue(event)));
  });
  if (playback.now > since) showAt(playback.now);
  else if (matchMedia("(prefers-reduced-motion: reduce)").matches) showAt(until);
  else play();
  const late = Object.entries(result.arrival_delay_s)
    .filter(([, seconds]) => seconds > 0)
    .sort(([, a], [, b]) => b - a);
  return [
    panelHeading(state, t("How the delay spreads")),
    h("label", {}, h("span", {}, t("Shown up to"), " ", timeLabel), slider),
    actionBar(button(t("Play again"), play)),
    definitionList(
      [t("Trains late at their ends"), late.length],
      [t("Their delay in all"), formatDuration(late.reduce((sum, [, seconds]) => sum + seconds, 0))],
      [t("Cost of delay"), formatNumber(result.delay_cost)],
    ),
    h("h3", {}, t("Late at the last station")),
    table(
      [t("Train"), `#${t("Delay")}`],
      late.map(([train, seconds]) => [train, formatSignedDuration(seconds)]),
      t("The reserves absorb it: every train arrives on time."),
    ),
    h("h3", {}, t("Who delayed whom")),
    table([t("Train"), t("Cause"), `#${t("Delay")}`], causeRows(state, result.tree)),
  ];
}
