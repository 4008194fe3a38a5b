// This module is the application shell: the menu for the user's role, the timetable selector and the router.

import { getAll } from "./common/api.js";
import { byId, fill, h, metaContent } from "./common/dom.js";
import { button, inputValue, options } from "./common/forms.js";
import { t } from "./common/i18n.js";
import { emptyState, link, pageLayout } from "./common/layout.js";
import { startListening } from "./common/live.js";
import { problemView } from "./common/toasts.js";

/** @typedef {{title: string, load: () => Promise<{default: Page}>, worksWithoutTimetable?: boolean}} Route */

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
  files: { title: t("Files"), load: () => import("./planner/files.js"), worksWithoutTimetable: true },
};
/** @type {Record<string, Route>} */
const ADMIN = {
  accounts: { title: t("Accounts"), load: () => import("./admin/accounts.js"), worksWithoutTimetable: true },
  audit: { title: t("Audit log"), load: () => import("./admin/audit.js"), worksWithoutTimetable: true },
};

/** @type {Principal} */
const user = JSON.parse(metaContent("user"));
/** @type {Record<string, Record<string, Route>>} */
const ROUTES_BY_ROLE = { carrier: PORTAL, planner: WORKSTATION, admin: { ...WORKSTATION, ...ADMIN } };
const routes = ROUTES_BY_ROLE[user.role];
/** This is aborted when the user leaves the current page. */
let pageLifetime = new AbortController();

/**
 * Fill the timetable selector, and return the timetable that the URL names, else this tab's last one, else the newest.
 * @param {string | null} requestedId
 */
async function chooseTimetable(requestedId) {
  /** @type {Timetable[]} */
  const timetables = await getAll("timetables");
  const chosen =
    timetables.find(({ id }) => id === (requestedId ?? sessionStorage.getItem("timetable"))) ?? timetables[0];
  if (chosen) sessionStorage.setItem("timetable", chosen.id);
  const selectOptions = timetables.map(
    (timetable, index) =>
      /** @type {SelectOption} */ ([timetable.id, `${timetables.length - index}. ${timetable.name ?? t("Timetable")}`]),
  );
  /** @param {Event} event */
  const onchange = (event) => location.assign(`${location.hash.split("?")[0] || "#/"}?timetable=${inputValue(event)}`);
  fill(
    byId("timetables"),
    timetables.length > 1 && h("select", { "aria-label": t("Timetable"), onchange }, options(selectOptions, chosen.id)),
  );
  return chosen;
}

/**
 * Build what a page shows while there is no timetable.
 * @param {string} title
 */
function noTimetableNotice(title) {
  if (user.role === "carrier")
    return pageLayout(
      title,
      emptyState(t("No timetable is open for requests yet. Ask the infrastructure manager when one will be.")),
    );
  return pageLayout(
    title,
    emptyState(t("There is no timetable yet."), " ", link(t("Upload a workbook or a feed to start one."), "files")),
  );
}

/** Show the page that the URL's fragment names. */
async function openPage() {
  pageLifetime.abort();
  pageLifetime = new AbortController();
  const { signal } = pageLifetime;
  const [, requestedName = "", search] = /^#\/([^?]*)\??(.*)/.exec(location.hash) ?? [];
  const name = Object.hasOwn(routes, requestedName) ? requestedName : Object.keys(routes)[0];
  const route = routes[name];
  const query = new URLSearchParams(search);
  document.title = `${route.title} · Nytka`;
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  for (const problem of byId("toasts").querySelectorAll(".problem")) problem.remove();
  const menu = Object.entries(routes).map(([routeName, { title }]) =>
    h("a", { href: `#/${routeName}`, "aria-current": routeName === name && "page" }, title),
  );
  fill(byId("menu"), menu);
  byId("page").ariaBusy = "true";
  /** @type {Child} */
  let content;
  try {
    const [page, timetable] = await Promise.all([route.load(), chooseTimetable(query.get("timetable"))]);
    const context = { user, timetable, base: `timetables/${timetable?.id}`, query, signal };
    content = timetable || route.worksWithoutTimetable ? await page.default(context) : noTimetableNotice(route.title);
  } catch (error) {
    content = pageLayout(route.title, problemView(error), h("p", {}, button(t("Try again"), openPage)));
  }
  if (signal.aborted) return;
  fill(byId("page"), content).focus({ preventScroll: true });
  byId("page").ariaBusy = null;
}

byId("language").addEventListener("click", (event) => {
  /** @type {HTMLAnchorElement} */ (event.currentTarget).hash = location.hash;
});
// The cookie now holds the language, and a shared link should not impose it on someone else.
if (location.search) history.replaceState(null, "", `/${location.hash}`);
addEventListener("hashchange", openPage);
await openPage();
startListening();
