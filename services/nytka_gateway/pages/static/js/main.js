// The frame: the menu for the user's role, the choice of timetable, and which page the address names.

import { all } from "./common/api.js";
import { byId, fill, h, meta } from "./common/dom.js";
import { button, entered, options } from "./common/forms.js";
import { empty, link, sheet } from "./common/layout.js";
import { startListening } from "./common/live.js";
import { problemView } from "./common/notes.js";
import { t } from "./common/words.js";

/** @typedef {{title: string, load: () => Promise<{default: Page}>, alone?: boolean}} Route One that is alone needs no timetable. */

/** @type {Record<string, Route>} */
const PORTAL = {
  order: { title: t("Order a path"), load: () => import("./portal/order.js") },
  catalogue: { title: t("Catalogue"), load: () => import("./portal/catalogue.js") },
  paths: { title: t("My paths"), load: () => import("./portal/paths.js") },
};
/** @type {Record<string, Route>} */
const WORKSTATION = {
  graph: { title: t("Graph"), load: () => import("./workstation/page.js") },
  requests: { title: t("Requests"), load: () => import("./planner/requests.js") },
  builds: { title: t("Builds"), load: () => import("./planner/builds.js") },
  network: { title: t("Network"), load: () => import("./planner/network.js") },
  studies: { title: t("Studies"), load: () => import("./studies/page.js") },
  flows: { title: t("Flow plans"), load: () => import("./flows/page.js") },
  rosters: { title: t("Locomotives"), load: () => import("./studies/rosters.js") },
  files: { title: t("Files"), load: () => import("./planner/files.js"), alone: true },
};
/** @type {Record<string, Route>} */
const ADMIN = {
  accounts: { title: t("Accounts"), load: () => import("./admin/accounts.js"), alone: true },
  audit: { title: t("Audit log"), load: () => import("./admin/audit.js"), alone: true },
};

/** @type {User} */
const user = JSON.parse(meta("user"));
const routes = { carrier: PORTAL, planner: WORKSTATION, admin: { ...WORKSTATION, ...ADMIN } }[user.role];
let leaving = new AbortController();

/** The one that the address names, or that this tab had, or else the newest. @param {string | null} named */
async function chooseTimetable(named) {
  /** @type {Timetable[]} */
  const timetables = await all("timetables");
  const chosen = timetables.find(({ id }) => id === (named ?? sessionStorage.getItem("timetable"))) ?? timetables[0];
  if (chosen) sessionStorage.setItem("timetable", chosen.id);
  const choices = timetables.map(
    (own, index) => /** @type {Choice} */ ([own.id, `${timetables.length - index}. ${own.name ?? t("Timetable")}`]),
  );
  /** @param {Event} event */
  const onchange = (event) => location.assign(`${location.hash.split("?")[0] || "#/"}?timetable=${entered(event)}`);
  fill(
    byId("timetables"),
    timetables.length > 1 && h("select", { "aria-label": t("Timetable"), onchange }, options(choices, chosen.id)),
  );
  return chosen;
}

/** @param {string} title */
function noTimetable(title) {
  if (user.role === "carrier")
    return sheet(
      title,
      empty(t("No timetable is open for requests yet. Ask the infrastructure manager when one will be.")),
    );
  return sheet(
    title,
    empty(t("There is no timetable yet."), " ", link(t("Upload a workbook or a feed to start one."), "files")),
  );
}

async function open() {
  leaving.abort();
  leaving = new AbortController();
  const { signal } = leaving;
  const [, named = "", search] = /^#\/([^?]*)\??(.*)/.exec(location.hash) ?? [];
  const name = Object.hasOwn(routes, named) ? named : Object.keys(routes)[0];
  const [route, query] = [routes[name], new URLSearchParams(search)];
  document.title = `${route.title} · Nytka`;
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  for (const problem of byId("notes").querySelectorAll(".problem")) problem.remove();
  const menu = Object.entries(routes).map(([own, { title }]) =>
    h("a", { href: `#/${own}`, "aria-current": own === name && "page" }, title),
  );
  fill(byId("menu"), menu);
  byId("page").ariaBusy = "true";
  /** @type {Child} */
  let content;
  try {
    const [page, timetable] = await Promise.all([route.load(), chooseTimetable(query.get("timetable"))]);
    const visit = { user, timetable, base: `timetables/${timetable?.id}`, query, signal };
    content = timetable || route.alone ? await page.default(visit) : noTimetable(route.title);
  } catch (error) {
    content = sheet(route.title, problemView(error), h("p", {}, button(t("Try again"), open)));
  }
  if (signal.aborted) return;
  fill(byId("page"), content).focus({ preventScroll: true });
  byId("page").ariaBusy = null;
}

byId("language").addEventListener("click", (event) => {
  /** @type {HTMLAnchorElement} */ (event.currentTarget).hash = location.hash;
});
// The cookie has the choice now, and an address that is passed on should not impose it.
if (location.search) history.replaceState(null, "", `/${location.hash}`);
addEventListener("hashchange", open);
await open();
startListening();
