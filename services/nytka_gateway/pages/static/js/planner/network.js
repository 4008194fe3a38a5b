// This page shows and edits the network: stations, segments with their running times, closures and past versions.

import { call, getAll, send, withQuery } from "../common/api.js";
import { h } from "../common/dom.js";
import { button, confirmButton } from "../common/forms.js";
import { formatNumber, t } from "../common/i18n.js";
import { classLabel, keywordLabel } from "../common/keywords.js";
import { actionBar, card, hint, pagedList, pageLayout, pageUrl, table } from "../common/layout.js";
import { liveRegion } from "../common/live.js";
import { NetworkIndex } from "../common/network-index.js";
import { formatDays, formatDuration, formatTime, formatTimestamp } from "../common/time.js";
import { showToast } from "../common/toasts.js";
import { editSegment, editStation } from "./network-forms.js";

/** @typedef {(edit: object) => Promise<void>} SaveEdit */
/** @typedef {(context: PageContext, networkIndex: NetworkIndex, save: SaveEdit) => Child | Promise<Child>} TabRenderer */

/**
 * List the stations.
 * @type {TabRenderer}
 */
function stationsTab(_visit, networkIndex, save) {
  const rows = networkIndex.network.stations.map((station) => [
    networkIndex.stationName(station.id),
    station.id,
    formatNumber(station.km, 3),
    networkIndex.tracks(station.id).join(", ") || t("any number"),
    formatDuration(station.crossing ?? 0),
    formatDuration(station.non_simultaneous_arrival ?? 0),
    button(t("Edit"), () => editStation(networkIndex, station, save), { name: station.id }),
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
  return [
    actionBar(button(t("Add a station"), () => editStation(networkIndex, undefined, save))),
    table(headings, rows),
  ];
}

/**
 * List the segments with their running times.
 * @type {TabRenderer}
 */
function segmentsTab(_visit, networkIndex, save) {
  const rows = networkIndex.network.segments.map((segment) => [
    networkIndex.routeName([segment.from, segment.to]),
    segment.tracks,
    keywordLabel(segment.block),
    formatDuration(segment.headway),
    ...networkIndex.classes.map((name) =>
      [segment.run?.[name]?.forward, segment.run?.[name]?.backward]
        .map((run) => (run ? formatNumber(run[0] / 60, 1) : "–"))
        .join(" / "),
    ),
    button(t("Edit"), () => editSegment(networkIndex, segment, save), { name: `${segment.from} ${segment.to}` }),
  ]);
  const headings = [
    t("Segment"),
    `#${t("Lines")}`,
    t("Block system"),
    `#${t("Headway")}`,
    ...networkIndex.classes.map((name) => `#${classLabel(name)}`),
    "",
  ];
  return [
    actionBar(
      button(t("Add a segment"), () => editSegment(networkIndex, undefined, save)),
      hint(t("Under each class: pure running minutes, odd / even.")),
    ),
    table(headings, rows, t("There are no segments yet.")),
  ];
}

/**
 * List the closures.
 * @param {PageContext} context
 * @param {NetworkIndex} networkIndex
 * @param {SaveEdit} save
 */
async function closuresTab(context, networkIndex, save) {
  /** @type {Schemas["ListedClosure"][]} */
  const listed = await getAll(`${context.base}/closures`);
  const rows = listed.map(({ id, closure }) => [
    networkIndex.routeName(closure.segment),
    `${formatTime(closure.from)} – ${formatTime(closure.to)}`,
    formatDays(closure),
    closure.line ?? t("All lines"),
    confirmButton(t("Lift"), t("Lost paths will be tried again. The others stay where they are."), () =>
      save({ remove: { closures: [id] } }),
    ),
  ]);
  return table(
    [t("Segment"), t("Time"), t("Days"), t("Line"), ""],
    rows,
    t("There are no closures. Draw one on the graph."),
  );
}

/**
 * List the versions of the network.
 * @type {TabRenderer}
 */
function versionsTab(context) {
  /** @param {Schemas["NetworkVersion"]} version */
  const versionRow = (version) => [
    version.version,
    formatTimestamp(version.at),
    version.by,
    version.summary,
    version.note,
  ];
  return pagedList(`${context.base}/network/versions`, (items) =>
    table([`#${t("Version")}`, t("When"), t("Who"), t("What"), t("Reason")], items.map(versionRow)),
  );
}

/** @type {[string, string, TabRenderer][]} */
const TABS = [
  ["stations", t("Stations"), stationsTab],
  ["segments", t("Segments and running times"), segmentsTab],
  ["closures", t("Closures"), closuresTab],
  ["versions", t("History"), versionsTab],
];

/**
 * Build the network page.
 * @type {Page}
 */
export default async function networkPage(context) {
  const [currentTab, title, renderTab] = TABS.find(([name]) => name === context.query.get("part")) ?? TABS[0];
  const { element } = await liveRegion(context, ["infrastructure"], async (refresh) => {
    const response = await send("GET", `${context.base}/network`);
    // A form that is open keeps the version that it was filled from, so it cannot overwrite a newer one.
    const url = withQuery(`${context.base}/network`, { base: response.headers.get("Nytka-Network-Version") });
    return renderTab(context, new NetworkIndex(await response.json()), async (edit) => {
      const { version, notices } = await call("PATCH", url, edit);
      showToast(
        [t("The network is at version {0}. Paths that it breaks are threaded again.", version), ...notices].join(" "),
      );
      await refresh();
    });
  });
  const tabs = TABS.map(([name, label]) =>
    h("a", { href: pageUrl("network", { part: name }), "aria-current": name === currentTab && "true" }, label),
  );
  return pageLayout(t("Network"), h("nav", { class: "tabs", "aria-label": t("Network") }, tabs), card(title, element));
}
