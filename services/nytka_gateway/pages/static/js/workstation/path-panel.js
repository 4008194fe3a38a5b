// The chosen train: its times, tracks and cost, whom it waits for, and what can be done with it.

import { post, withQuery } from "../common/api.js";
import { h } from "../common/dom.js";
import { button, choice, entered } from "../common/forms.js";
import { actions, badge, facts, hint, link, table } from "../common/layout.js";
import { said } from "../common/messages.js";
import { note } from "../common/notes.js";
import { className, term } from "../common/terms.js";
import { clock, daysOf, duration } from "../common/time.js";
import { number, t } from "../common/words.js";
import { askDelay } from "./delay-panel.js";
import { isMovable, move, save, threadNear } from "./editing.js";
import { faultList, panelHeading, trainButton } from "./parts.js";
import { showStation } from "./station.js";

/** @import { Desk } from "./desk.js" */

/** Where the buttons move a path from: a station, or nowhere for all of it. */
let held = "";

/** @param {Desk} desk @param {Entry} entry */
function editor(desk, entry) {
  const [{ sketch, railway }, onTheWay] = [desk, entry.train.route.slice(1, -1)];
  if (!onTheWay.includes(held)) held = "";
  /** @type {Choice[]} */
  const parts = onTheWay.map((id) => [id, t("The stay at {0}", railway.name(id))]);
  const steps = [-10, -1, 1, 10].map((minutes) => {
    const seconds = Math.sign(minutes) * Math.ceil((Math.abs(minutes) * 60) / railway.step) * railway.step;
    return button(`${minutes < 0 ? "−" : "+"}${duration(seconds)}`, () => move(desk, seconds, held || undefined));
  });
  const faults = sketch?.appraisal?.faults ?? [];
  const disabled = faults.length > 0;
  const onchange = (/** @type {Event} */ event) => {
    held = entered(event);
  };
  return h(
    "div",
    { class: "stack editor" },
    choice(t("Move"), "held", [["", t("The whole path")], ...parts], held, { onchange }),
    h("div", { class: "joined" }, steps),
    h(
      "div",
      { role: "status" },
      sketch?.appraisal &&
        (disabled ? faultList(desk, faults) : h("p", { class: "good" }, `✓ ${t("No conflicts. Not saved yet.")}`)),
    ),
    sketch
      ? actions(
          button(t("Save and pin"), () => save(desk, true), { class: "primary", disabled }),
          button(t("Save"), () => save(desk, false), { disabled }),
          button(t("Thread near here"), () => threadNear(desk)),
          button(t("Discard"), () => desk.choose(desk.chosen)),
        )
      : actions(
          button(entry.pinned ? t("Unpin") : t("Pin"), () => save(desk, !entry.pinned)),
          rethread(desk),
        ),
  );
}

/** @param {Desk} desk */
function rethread(desk) {
  return button(t("Find its best path"), async () => {
    await post(`${desk.visit.base}/rethreadings`, { train: desk.chosen });
    note(t("Nytka is looking. If it finds a path, the graph will show it."));
  });
}

/** @param {Desk} desk @param {Call[]} calls @param {Wait[]} waits */
function times(desk, calls, waits) {
  const rows = calls.map(({ station, arrival, departure, track }) => {
    const wait = waits.find((own) => own.station === station);
    const whom = wait?.trains.length
      ? wait.trains.map((id) => trainButton(desk, id))
      : wait?.rules.map(term).join(", ");
    return [
      [
        button(desk.railway.name(station), () => showStation(desk, station, [arrival - 7200, departure + 7200]), {
          class: "link",
        }),
        wait &&
          h(
            "div",
            { class: "wait" },
            whom ? [t("waits {0} for", duration(wait.seconds)), " ", whom] : t("waits {0}", duration(wait.seconds)),
          ),
      ],
      arrival === departure && station !== calls.at(-1)?.station ? "" : clock(arrival),
      arrival === departure && station === calls.at(-1)?.station ? "" : clock(departure),
      track,
    ];
  });
  return table([t("Station"), `#${t("Arr.")}`, `#${t("Dep.")}`, `#${t("Track")}`], rows);
}

/** @param {Desk} desk @param {Entry} entry */
export async function pathPanel(desk, entry) {
  const [{ train, path }, { railway, sketch, visit }] = [entry, desk];
  const checks = withQuery(`${visit.base}/path-checks`, { revision: desk.overview.revision });
  /** @type {Appraisal | undefined} */
  const appraisal =
    sketch?.appraisal ?? (path && !visit.query.has("draft") ? await post(checks, { train: train.id }) : undefined);
  const costs = Object.entries(appraisal?.cost ?? {}).filter(([, value]) => value);
  const marks = [
    entry.request && (desk.offers.has(entry.request) ? "offered" : "booked"),
    entry.pinned && "pinned",
    train.fixed && "fixed",
    entry.catalogue && "catalogue",
    entry.lost && "lost",
  ];
  const { anchor } = train;
  const wish =
    anchor &&
    `${railway.name(anchor.station)}, ${clock(anchor.time)} (${clock(anchor.earliest)} – ${clock(anchor.latest)})`;
  return [
    panelHeading(desk, t("Train {0}", train.id)),
    actions(marks.map((mark) => mark && badge(mark))),
    facts(
      [t("Route"), railway.ends(train.route)],
      [t("Class"), `${className(train.class)}, ${daysOf(train)}`],
      [anchor?.event === "arrival" ? t("Wished arrival") : t("Wished departure"), wish],
      [
        t("Cost"),
        appraisal && [
          number(costs.reduce((sum, [, value]) => sum + value, 0)),
          hint(costs.map(([name, value]) => `${term(name)} ${number(value)}`).join(" · ")),
        ],
      ],
    ),
    !path && [
      h("p", { class: "problem" }, said(entry.reason) || t("It has no path.")),
      !desk.frozen && actions(rethread(desk)),
    ],
    isMovable(desk, entry) ? editor(desk, entry) : faultList(desk, appraisal?.faults ?? []),
    path &&
      !sketch &&
      !visit.query.has("draft") &&
      actions(
        button(t("Give it a delay…"), () => askDelay(desk, train)),
        (train.consist ?? railway.network.classes[train.class].consist) &&
          link(t("Speed profile"), "rosters", { train: train.id }),
      ),
    path && times(desk, appraisal?.calls ?? path.calls, appraisal?.waits ?? []),
  ];
}
