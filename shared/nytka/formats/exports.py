"""The forms in which a scenario or its timetable can be exported."""

from typing import Any, Literal

from nytka.model import Scenario, Timetable

Form = Literal["scenario.xlsx", "scenario-csv.zip", "gtfs.zip", "working.xlsx", "working.pdf", "paths.csv"]

MEDIA_TYPES = {
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "zip": "application/zip",
    "pdf": "application/pdf",
    "csv": "text/csv",
}


def exported(form: Form, scenario: Scenario, timetable: Timetable, language: str = "en", **feed_options: Any) -> bytes:
    """Return the content of an exported file.

    Args:
        form: What to export, as a file name.
        scenario: The network and its trains.
        timetable: The trains' paths. The two forms of a scenario do not use them.
        language: The language of a scenario's sheets, "en" or "uk".
        **feed_options: For a GTFS feed, the keyword arguments of `feed_files`.
    """
    from nytka.formats import working_timetable
    from nytka.formats.archives import zipped
    from nytka.formats.gtfs.exporter import feed_files
    from nytka.formats.tabular import spreadsheets
    from nytka.formats.workbook.files import csv_files_of, workbook_of

    match form:
        case "scenario.xlsx":
            return workbook_of(scenario, language)
        case "scenario-csv.zip":
            return zipped(csv_files_of(scenario, language))
        case "gtfs.zip":
            return zipped(feed_files(scenario, timetable, **feed_options))
        case "working.xlsx":
            return spreadsheets.as_workbook(working_timetable.working_tables(scenario, timetable))
        case "working.pdf":
            return working_timetable.working_pdf(scenario, timetable)
        case "paths.csv":
            return spreadsheets.as_csv(working_timetable.paths_table(scenario, timetable))
