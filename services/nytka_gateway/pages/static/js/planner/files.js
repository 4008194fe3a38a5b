// Files in and out. An upload is checked first, and becomes a timetable only when the planner says so.

import { download, Problem, post, withQuery } from "../common/api.js";
import { fill, h } from "../common/dom.js";
import { amount, button, field, form } from "../common/forms.js";
import { actions, card, columns, facts, go, hint, sheet, table } from "../common/layout.js";
import { said } from "../common/messages.js";
import { language, t } from "../common/words.js";

/** @param {Problem} problem */
function mistakes(problem) {
  const rows = problem.slips.map(({ place, line, message }) => [
    h("code", {}, [line && t("line {0}", line), ...place].filter((key) => key || key === 0).join(" › ")),
    said(message),
  ]);
  return card(
    t("Mistakes in the file: {0}", rows.length),
    h("p", { class: "problem", role: "alert" }, t("Nothing was stored. Mend these, and check the file again.")),
    table([t("Cell or place"), t("What is wrong")], rows),
  );
}

/** @param {{scenario: Network & {trains?: Train[], notes?: string[] | string}, notices: string[]}} checked */
function sound({ scenario, notices }) {
  const remarks = [...new Set([...notices, ...[scenario.notes ?? []].flat()])];
  return card(
    t("The file is sound"),
    facts(
      [t("Name"), scenario.name],
      [t("Stations"), scenario.stations.length],
      [t("Segments"), scenario.segments.length],
      [t("Trains"), scenario.trains?.length ?? 0],
    ),
    remarks.length > 0 &&
      h(
        "ul",
        {},
        remarks.map((text) => h("li", {}, said(text))),
      ),
    form(
      amount(t("Plan for, s"), "seconds", 10, { required: true }),
      t("Make a timetable of it"),
      async ({ seconds }) => {
        const { id } = await post(withQuery("timetables", { time_limit: seconds }), scenario);
        go("graph", { timetable: id });
      },
    ),
  );
}

/** @type {Page} */
export default async function files(visit) {
  const outcome = h("div", { "aria-live": "polite" });
  /** @param {string} target @param {FormData} data */
  async function check(target, data) {
    fill(outcome);
    try {
      fill(outcome, sound(await post(target, data.get("file"))));
    } catch (error) {
      if (!(error instanceof Problem && error.slips.length)) throw error;
      fill(outcome, mistakes(error));
    }
  }
  /** @param {string} label @param {string} accept */
  const file = (label, accept) => field(label, "file", { type: "file", required: true, accept, class: "whole" });
  const template = button(t("Get a template"), () => download(`template.xlsx?language=${language}`, "template.xlsx"));
  const workbook = form(
    file(t("Workbook"), ".xlsx,.zip,.yaml,.yml,.json"),
    t("Check the workbook"),
    (_, data) => check("imports/workbook", data),
    template,
  );
  const stops = [
    field(t("From stop"), "from", { required: true }),
    field(t("To stop"), "to", { required: true }),
    field(t("Date"), "date", { type: "date", required: true }),
  ];
  const feed = form([file(t("GTFS feed"), ".zip"), stops], t("Check the feed"), ({ from, to, date }, data) =>
    check(withQuery("imports/gtfs", { from, to, date }), data),
  );
  /** @param {string} label @param {string} name */
  const taking = (label, name) =>
    button(label, () => download(`${visit.base}/exports/${name}?language=${language}`, name));
  return sheet(
    t("Files"),
    columns(
      card(t("A new timetable from a workbook"), hint(t("Excel, a zip archive of CSV files, YAML or JSON.")), workbook),
      card(t("A new timetable from a feed"), hint(t("The line between two stops, with the trains of one date.")), feed),
    ),
    outcome,
    visit.timetable &&
      card(
        t("This timetable as files"),
        actions(
          taking(t("Scenario (Excel)"), "scenario.xlsx"),
          taking(t("Working timetable (Excel)"), "working.xlsx"),
          taking(t("Working timetable (PDF)"), "working.pdf"),
        ),
      ),
  );
}
