// This page imports and exports files. An upload is checked first, and becomes a timetable only once confirmed.

import { download, ProblemError, post, withQuery } from "../common/api.js";
import { fill, h } from "../common/dom.js";
import { button, form, inputField, numberField } from "../common/forms.js";
import { language, t } from "../common/i18n.js";
import { actionBar, card, columns, definitionList, hint, navigate, pageLayout, table } from "../common/layout.js";
import { errorLocation } from "../common/toasts.js";

/**
 * List the errors in an uploaded file.
 * @param {ProblemError} problem
 */
function errorReport(problem) {
  const rows = problem.fieldErrors.map((error) => [h("code", {}, errorLocation(error)), error.message]);
  return card(
    t("Mistakes in the file: {0}", rows.length),
    h("p", { class: "problem", role: "alert" }, t("Nothing was stored. Mend these, and check the file again.")),
    table([t("Cell or place"), t("What is wrong")], rows),
  );
}

/**
 * Sum up a valid upload, and offer to create a timetable from it.
 * @param {{scenario: Network, notices: string[]}} checked
 */
function validFileReport({ scenario, notices }) {
  const remarks = [...new Set([...notices, ...(scenario.notes ?? [])])];
  return card(
    t("The file is sound"),
    definitionList(
      [t("Name"), scenario.name],
      [t("Stations"), scenario.stations.length],
      [t("Segments"), scenario.segments.length],
      [t("Trains"), scenario.trains?.length ?? 0],
    ),
    remarks.length > 0 &&
      h(
        "ul",
        {},
        remarks.map((text) => h("li", {}, text)),
      ),
    form(
      numberField(t("Plan for, s"), "seconds", 10, { required: true }),
      t("Make a timetable of it"),
      async ({ seconds }) => {
        const { id } = await post(withQuery("timetables", { time_limit: seconds }), scenario);
        navigate("graph", { timetable: id });
      },
    ),
  );
}

/**
 * Build the files page.
 * @type {Page}
 */
export default async function filesPage(context) {
  const outcome = h("div", { "aria-live": "polite" });
  /** @param {string} url @param {FormData} data */
  async function check(url, data) {
    fill(outcome);
    try {
      fill(outcome, validFileReport(await post(url, data.get("file"))));
    } catch (error) {
      if (!(error instanceof ProblemError && error.fieldErrors.length)) throw error;
      fill(outcome, errorReport(error));
    }
  }
  /** @param {string} label @param {string} accept */
  const fileField = (label, accept) =>
    inputField(label, "file", { type: "file", required: true, accept, class: "full-width" });
  const templateButton = button(t("Get a template"), () =>
    download(`template.xlsx?language=${language}`, "template.xlsx"),
  );
  const workbookForm = form(
    fileField(t("Workbook"), ".xlsx,.zip,.yaml,.yml,.json"),
    t("Check the workbook"),
    (_, data) => check("imports/workbook", data),
    templateButton,
  );
  const feedFields = [
    inputField(t("From stop"), "from", { required: true }),
    inputField(t("To stop"), "to", { required: true }),
    inputField(t("Date"), "date", { type: "date", required: true }),
  ];
  const feedForm = form(
    [fileField(t("GTFS feed"), ".zip"), feedFields],
    t("Check the feed"),
    ({ from, to, date }, data) => check(withQuery("imports/gtfs", { from, to, date }), data),
  );
  /** @param {string} label @param {string} name */
  const exportButton = (label, name) =>
    button(label, () => download(`${context.base}/exports/${name}?language=${language}`, name));
  return pageLayout(
    t("Files"),
    columns(
      card(
        t("A new timetable from a workbook"),
        hint(t("Excel, a zip archive of CSV files, YAML or JSON.")),
        workbookForm,
      ),
      card(
        t("A new timetable from a feed"),
        hint(t("The line between two stops, with the trains of one date.")),
        feedForm,
      ),
    ),
    outcome,
    context.timetable &&
      card(
        t("This timetable as files"),
        actionBar(
          exportButton(t("Scenario (Excel)"), "scenario.xlsx"),
          exportButton(t("Working timetable (Excel)"), "working.xlsx"),
          exportButton(t("Working timetable (PDF)"), "working.pdf"),
        ),
      ),
  );
}
