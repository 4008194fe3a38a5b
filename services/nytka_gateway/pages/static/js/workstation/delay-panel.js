// Giving a train a delay, and watching it spread.

import { get, post } from "../common/api.js";
import { h } from "../common/dom.js";
import { amount, ask, button, choice, entered } from "../common/forms.js";
import { actions, facts, table } from "../common/layout.js";
import { term, termChoices } from "../common/terms.js";
import { clock, DAY, duration, signed } from "../common/time.js";
import { number, t } from "../common/words.js";
import { finished } from "../studies/waiting.js";
import { panelHeading } from "./parts.js";

/** @import { Desk, Spread } from "./desk.js" */

const PLAY_MS = 4000;
/** On a loaded line a delay may live for days. Its first hours are played, and the slider goes further. */
const PLAYED_S = DAY / 3;

/** From the first delay until the last late train is in. @param {Simulation} result */
function hoursOf({ late_runs: runs }) {
  const late = runs.flatMap(({ planned, actual }) =>
    actual.calls.flatMap((call, index) =>
      call.departure > planned.calls[index].departure ? [planned.calls[index].departure, call.departure] : [],
    ),
  );
  return late.length ? [late.reduce((a, b) => Math.min(a, b)), late.reduce((a, b) => Math.max(a, b))] : [0, DAY];
}

/** @param {Desk} desk @param {Train} train */
export function askDelay(desk, train) {
  const fields = [
    choice(t("Held at"), "station", desk.railway.stationChoices(train.route.slice(0, -1))),
    amount(t("Delay, min"), "minutes", 30, { required: true, min: 1, step: 1 }),
    choice(t("The dispatcher's policy"), "policy", termChoices("keep-order", "redispatch"), null, { class: "whole" }),
  ];
  ask(t("Delay train {0}", train.id), fields, t("Simulate"), async ({ station, minutes, policy }) => {
    const delays = [{ train: train.id, station, seconds: 60 * Number(minutes) }];
    const terms = { delays, policy, day: desk.date || undefined, revision: desk.overview.revision };
    const study = await finished(await post(`${desk.visit.base}/delay-studies`, terms), desk.visit.signal);
    if (!study) return;
    const result = await get(`studies/${study.id}/result`);
    const [since, until] = hoursOf(result);
    desk.spread = { result, now: since };
    desk.frame(since - 1800, Math.min(until, since + PLAYED_S) + 1800);
    desk.changed("panel");
  });
}

/** @param {Desk} desk @param {Hindrance[]} hindrances @returns {Child[][]} */
function chain(desk, hindrances) {
  return hindrances.flatMap(({ train, by, cause, station, seconds, led_to }) => [
    [
      train,
      [by ? t("waits for {0}", by) : term(cause), h("div", { class: "hint" }, desk.railway.name(station))],
      signed(seconds),
    ],
    ...chain(desk, led_to),
  ]);
}

/** @param {Desk} desk @param {Spread} spread */
export function delayPanel(desk, spread) {
  const { result } = spread;
  const [since, until] = hoursOf(result);
  const [slider, shown] = [h("input", { type: "range", name: "now", min: since, max: until, step: 1 }), h("span")];
  let playing = 0;
  /** @param {number} time */
  function showAt(time) {
    spread.now = Math.round(time);
    slider.value = `${spread.now}`;
    shown.textContent = slider.ariaValueText = clock(Math.floor(time / 60) * 60);
    desk.changed("marks");
  }
  function play() {
    const began = performance.now();
    playing = began;
    const frame = () => {
      if (playing !== began || desk.spread !== spread || desk.visit.signal.aborted) return;
      const part = Math.min(1, (performance.now() - began) / PLAY_MS);
      showAt(since + part * Math.min(until - since, PLAYED_S));
      if (part < 1) requestAnimationFrame(frame);
    };
    frame();
  }
  slider.addEventListener("input", (event) => {
    playing = 0;
    showAt(Number(entered(event)));
  });
  if (spread.now > since) showAt(spread.now);
  else if (matchMedia("(prefers-reduced-motion: reduce)").matches) showAt(until);
  else play();
  const late = Object.entries(result.arrival_delay_s)
    .filter(([, seconds]) => seconds > 0)
    .sort((a, b) => b[1] - a[1]);
  return [
    panelHeading(desk, t("How the delay spreads")),
    h("label", {}, h("span", {}, t("Shown up to"), " ", shown), slider),
    actions(button(t("Play again"), play)),
    facts(
      [t("Trains late at their ends"), late.length],
      [t("Their delay in all"), duration(late.reduce((sum, [, seconds]) => sum + seconds, 0))],
      [t("Cost of delay"), number(result.delay_cost)],
    ),
    h("h3", {}, t("Late at the last station")),
    table(
      [t("Train"), `#${t("Delay")}`],
      late.map(([train, seconds]) => [train, signed(seconds)]),
      t("The reserves absorb it: every train arrives on time."),
    ),
    h("h3", {}, t("Who delayed whom")),
    table([t("Train"), t("Cause"), `#${t("Delay")}`], chain(desk, result.tree)),
  ];
}
