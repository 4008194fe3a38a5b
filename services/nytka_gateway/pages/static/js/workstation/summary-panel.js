// With nothing chosen: the revision, what it changed, and what wants the planner's attention.

import { h } from "../common/dom.js";
import { button } from "../common/forms.js";
import { actions, facts, hint, link, table } from "../common/layout.js";
import { signed } from "../common/time.js";
import { t } from "../common/words.js";
import { faultList, trainButton } from "./parts.js";

/** @import { Desk } from "./desk.js" */

/** @param {Call[] | undefined} before @param {Call[] | undefined} after */
function changeOf(before, after) {
  if (!before || !after) return after ? t("new path") : t("path gone");
  const old = new Map(before.map((call) => [call.station, call]));
  const shifts = after.flatMap(({ station, arrival, departure }) => [
    arrival - (old.get(station)?.arrival ?? arrival),
    departure - (old.get(station)?.departure ?? departure),
  ]);
  return signed(shifts.reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a)));
}

/** @param {Desk} desk */
export function summaryPanel(desk) {
  const { overview, before, entries, railway } = desk;
  const without = overview.entries.filter((entry) => !entry.path);
  const offered = overview.entries.filter((entry) => desk.offers.has(entry.request ?? ""));
  /** @param {string} title @param {Entry[]} own */
  const list = (title, own) =>
    own.length > 0 && [
      h("h3", {}, title),
      table(
        [t("Train"), t("Route")],
        own.map(({ train }) => [trainButton(desk, train.id), railway.ends(train.route)]),
      ),
    ];
  const changes = [...(before?.calls ?? [])].map(([id, calls]) => [
    entries.has(id) ? trainButton(desk, id) : id,
    changeOf(calls, entries.get(id)?.path?.calls),
  ]);
  function forget() {
    desk.before = undefined;
    desk.changed("sheet");
  }
  return [
    h("h2", {}, desk.visit.query.has("draft") ? t("Draft") : t("Revision {0}", overview.revision)),
    desk.frozen && hint(t("This is only for looking at."), " ", link(t("Go to the newest revision"), "graph")),
    facts(
      [t("Timetable"), overview.network.name],
      [t("Paths"), overview.entries.length - without.length],
      [t("Closures"), overview.network.closures?.length],
    ),
    hint(
      entries.size
        ? t(
            "Click a path for its times, and then drag it or one of its stops. Click a station's name for its tracks. The wheel zooms the time; with Shift, the line.",
          )
        : t(
            "There are no trains yet. Carriers' paths will appear here as they are offered, and so will those of a flow plan.",
          ),
    ),
    faultList(desk, overview.faults),
    list(t("Offers"), offered),
    before && [
      h("h3", {}, t("Changed since revision {0}", before.revision)),
      actions(button(t("Hide the old paths"), forget)),
      table([t("Train"), `#${t("Change")}`], changes),
    ],
    list(t("Without a path"), without),
  ];
}
