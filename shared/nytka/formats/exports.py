"""Every form in which a scenario or its timetable goes out."""

from typing import Any, Literal

from nytka.model import Scenario, Timetable

Form = Literal["scenario.xlsx", "scenario-csv.zip", "gtfs.zip", "working.xlsx", "working.pdf", "paths.csv"]

MEDIA_TYPES = {
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "zip": "application/zip",
    "pdf": "application/pdf",
    "csv": "text/csv",
}


def exported(form: Form, scenario: Scenario, timetable: Timetable, language: str = "en", **feed: Any) -> bytes:
    """`feed` are the options of a GTFS feed."""
    from nytka.formats import working_timetable
    from nytka.formats.gtfs.exporter import feed_files
    from nytka.formats.tabular import spreadsheets
    from nytka.formats.workbook import files

    match form:
        case "scenario.xlsx":
            return files.workbook_of(scenario, language)
        case "scenario-csv.zip":
            return files.zipped(files.csv_files_of(scenario, language))
        case "gtfs.zip":
            return files.zipped(feed_files(scenario, timetable, **feed))
        case "working.xlsx":
            return spreadsheets.as_workbook(working_timetable.working_tables(scenario, timetable))
        case "working.pdf":
            return working_timetable.working_pdf(scenario, timetable)
        case "paths.csv":
            return spreadsheets.as_csv(working_timetable.paths_table(scenario, timetable))
