// Carriers' requests, the annual round, and the paths that could not be saved.

import { all, call, post, withQuery } from "../common/api.js";
import { h } from "../common/dom.js";
import { amount, button, choice, field, form } from "../common/forms.js";
import { badge, card, go, hint, link, paged, sheet, table } from "../common/layout.js";
import { living } from "../common/live.js";
import { said } from "../common/messages.js";
import { note } from "../common/notes.js";
import { railwayOf } from "../common/railway.js";
import { term, termChoices } from "../common/terms.js";
import { clock, daysOf, moment } from "../common/time.js";
import { t } from "../common/words.js";

/** @import { Railway } from "../common/railway.js" */

/** @param {Visit} visit */
async function lostPaths(visit) {
  /** @type {(Dated & {train: string, fixed: boolean, reason: string})[]} */
  const lost = await all(`${visit.base}/lost-paths`);
  /** @param {string} train */
  async function retry(train) {
    await post(`${visit.base}/rethreadings`, { train });
    note(t("Nytka is looking. If it finds a path, the graph will show it."));
  }
  const rows = lost.map((own) => [
    link(own.train, "graph", { train: own.train }),
    daysOf(own),
    own.fixed ? t("It is fixed, and runs into a closure.") : said(own.reason),
    !own.fixed && button(t("Try again"), () => retry(own.train)),
  ]);
  return table(
    [t("Train"), t("Days"), t("Reason"), ""],
    rows,
    t("None. A path that a closure takes away will be listed here."),
  );
}

/** @param {Visit} visit */
async function annualRound(visit) {
  const { id } = visit.timetable;
  const waiting = await all(withQuery("requests", { timetable: id, mode: "annual", state: "received" }));
  const deadline = (await call("GET", visit.base)).annual_deadline;
  return h(
    "p",
    {},
    deadline
      ? t("Deadline: {0}. Requests waiting: {1}.", moment(deadline), waiting.length)
      : t("No annual round is open."),
    " ",
    waiting.length > 0 && link(t("Publishing the round's draft answers them."), "builds"),
  );
}

/** @param {Visit} visit @param {Railway} railway */
async function requestList(visit, railway) {
  /** @type {Carrier[]} */
  const carriers = await all("carriers");
  const filters = { timetable: visit.timetable.id, state: visit.query.get("state"), mode: visit.query.get("mode") };
  /** @param {PathRequest} request */
  function row({ train, booking, path, carrier, mode, state, reason, filed_at }) {
    const name = path?.train ?? train?.id ?? booking?.id;
    return [
      path ? link(name, "graph", { train: name }) : name,
      carriers.find(({ id }) => id === carrier)?.name ?? term(carrier),
      train && railway.ends(train.route),
      train?.anchor && clock(train.anchor.time),
      term(mode),
      [badge(state), reason && hint(said(reason))],
      moment(filed_at),
    ];
  }
  const headings = [t("Train"), t("Carrier"), t("Route"), `#${t("Wish")}`, t("Mode"), t("State"), t("Filed")];
  return paged(withQuery("requests", filters), (items) =>
    table(headings, items.map(row), t("No requests. Carriers file them in their portal.")),
  );
}

/** @type {Page} */
export default async function requests(visit) {
  const railway = await railwayOf(visit);
  const [lost, annual, list] = await Promise.all([
    living(visit, ["timetable"], () => lostPaths(visit)),
    living(visit, ["request", "build"], () => annualRound(visit)),
    living(visit, ["request"], () => requestList(visit, railway)),
  ]);
  const terms = [
    field(t("Deadline"), "deadline", { type: "datetime-local", required: true }),
    amount(t("Plan for, s"), "seconds", 60, { required: true }),
  ];
  const round = form(terms, t("Set the deadline"), async ({ deadline, seconds }) => {
    await call("PUT", `${visit.base}/annual-round`, {
      deadline: new Date(deadline).toISOString(),
      build: { time_limit: Number(seconds) },
    });
    await annual.refresh();
  });
  const states = termChoices("received", "offered", "booked", "refused", "expired", "withdrawn");
  const filters = [
    choice(
      t("Mode"),
      "mode",
      [["", t("All")], ...termChoices("individual", "annual", "catalogue", "flow-plan")],
      visit.query.get("mode"),
    ),
    choice(t("State"), "state", [["", t("All")], ...states], visit.query.get("state")),
  ];
  return sheet(
    t("Requests"),
    card(t("Paths that could not be saved"), lost.part),
    card(t("Annual round"), annual.part, round),
    card(
      t("Carriers' requests"),
      form(filters, t("Show"), (values) => go("requests", values)),
      list.part,
    ),
  );
}
