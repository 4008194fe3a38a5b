// The network: stations, segments with their running times, closures, and who changed them.

import { all, call, send, withQuery } from "../common/api.js";
import { h } from "../common/dom.js";
import { button, careful } from "../common/forms.js";
import { actions, address, card, hint, paged, sheet, table } from "../common/layout.js";
import { living } from "../common/live.js";
import { said } from "../common/messages.js";
import { note } from "../common/notes.js";
import { Railway } from "../common/railway.js";
import { className, term } from "../common/terms.js";
import { clock, daysOf, duration, moment } from "../common/time.js";
import { number, t } from "../common/words.js";
import { editSegment, editStation } from "./network-forms.js";

/** @typedef {(edit: object) => Promise<void>} Save */
/** @typedef {(visit: Visit, railway: Railway, save: Save) => Child | Promise<Child>} Part */

/** @type {Part} */
function stations(_visit, railway, save) {
  const rows = railway.network.stations.map((own) => [
    railway.name(own.id),
    own.id,
    number(own.km, 3),
    railway.tracks(own.id).join(", ") || t("any number"),
    duration(own.crossing ?? 0),
    duration(own.non_simultaneous_arrival ?? 0),
    button(t("Edit"), () => editStation(railway, own, save), { name: own.id }),
  ]);
  const headings = [
    t("Station"),
    t("Code"),
    `#${t("km")}`,
    t("Tracks"),
    `#${t("Crossing interval")}`,
    `#${t("Non-simultaneous arrival")}`,
    "",
  ];
  return [actions(button(t("Add a station"), () => editStation(railway, undefined, save))), table(headings, rows)];
}

/** @type {Part} */
function segments(_visit, railway, save) {
  const rows = railway.network.segments.map((own) => [
    railway.chain([own.from, own.to]),
    own.tracks,
    term(own.block),
    duration(own.headway),
    ...railway.classes.map((name) =>
      [own.run?.[name]?.forward, own.run?.[name]?.backward]
        .map((run) => (run ? number(run[0] / 60, 1) : "–"))
        .join(" / "),
    ),
    button(t("Edit"), () => editSegment(railway, own, save), { name: `${own.from} ${own.to}` }),
  ]);
  const headings = [
    t("Segment"),
    `#${t("Lines")}`,
    t("Block system"),
    `#${t("Headway")}`,
    ...railway.classes.map((name) => `#${className(name)}`),
    "",
  ];
  return [
    actions(
      button(t("Add a segment"), () => editSegment(railway, undefined, save)),
      hint(t("Under each class: pure running minutes, odd / even.")),
    ),
    table(headings, rows, t("There are no segments yet.")),
  ];
}

/** @param {Visit} visit @param {Railway} railway @param {Save} save */
async function closures(visit, railway, save) {
  /** @type {{id: string, closure: Closure}[]} */
  const listed = await all(`${visit.base}/closures`);
  const rows = listed.map(({ id, closure }) => [
    railway.chain(closure.segment),
    `${clock(closure.from)} – ${clock(closure.to)}`,
    daysOf(closure),
    closure.line ?? t("All lines"),
    careful(t("Lift"), t("Lost paths will be tried again. The others stay where they are."), () =>
      save({ remove: { closures: [id] } }),
    ),
  ]);
  return table(
    [t("Segment"), t("Time"), t("Days"), t("Line"), ""],
    rows,
    t("There are no closures. Draw one on the graph."),
  );
}

/** @type {Part} */
function versions(visit) {
  /** @param {{version: number, at: string, by: string, note: string | null, summary: string}} own */
  const row = (own) => [own.version, moment(own.at), own.by, said(own.summary), own.note];
  return paged(`${visit.base}/network/versions`, (items) =>
    table([`#${t("Version")}`, t("When"), t("Who"), t("What"), t("Reason")], items.map(row)),
  );
}

/** @type {[string, string, Part][]} */
const PARTS = [
  ["stations", t("Stations"), stations],
  ["segments", t("Segments and running times"), segments],
  ["closures", t("Closures"), closures],
  ["versions", t("History"), versions],
];

/** @type {Page} */
export default async function network(visit) {
  const [chosen, title, draw] = PARTS.find(([name]) => name === visit.query.get("part")) ?? PARTS[0];
  const { part } = await living(visit, ["infrastructure"], async (refresh) => {
    const answer = await send("GET", `${visit.base}/network`);
    // A form that is open keeps the version that it was filled from, so it cannot overwrite a newer one.
    const target = withQuery(`${visit.base}/network`, { base: answer.headers.get("Nytka-Network-Version") });
    return draw(visit, new Railway(await answer.json()), async (edit) => {
      const { version, notices } = await call("PATCH", target, edit);
      note(
        [
          t("The network is at version {0}. Paths that it breaks are threaded again.", version),
          ...notices.map(said),
        ].join(" "),
      );
      await refresh();
    });
  });
  const tabs = PARTS.map(([name, label]) =>
    h("a", { href: address("network", { part: name }), "aria-current": name === chosen && "true" }, label),
  );
  return sheet(t("Network"), h("nav", { class: "tabs", "aria-label": t("Network") }, tabs), card(title, part));
}
