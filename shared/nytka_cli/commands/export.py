"""`nytka export`, a verb for each format."""

from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from nytka.errors import InputError
from nytka_cli.arguments import Output, ScenarioFile, TimetableFile

if TYPE_CHECKING:
    from nytka.formats.exports import Form

app = typer.Typer(
    no_args_is_help=True, rich_markup_mode=None, help="Write a scenario or a timetable in another format."
)

Language = Annotated[Literal["en", "uk"], typer.Option(help="Of the sheets' names and headings.")]
Date = Annotated[
    datetime | None, typer.Option(formats=["%Y-%m-%d"], metavar="YYYY-MM-DD", help="By default, from the period.")
]


def _write(form: "Form", scenario: Path, timetable: Path | None, output: Path, **options: Any) -> None:
    import nytka
    from nytka.formats.exports import exported
    from nytka.formats.output import require_writable, write_atomically

    require_writable(output, scenario, timetable or scenario)
    paths = nytka.load_timetable(timetable) if timetable else nytka.Timetable(paths=())
    write_atomically(output, exported(form, nytka.load_scenario(scenario), paths, **options))
    print(f"Wrote {output}.")


@app.command()
def xlsx(scenario: ScenarioFile, output: Output, language: Language = "en") -> None:
    """A scenario as a workbook."""
    _write("scenario.xlsx", scenario, None, output, language=language)


@app.command()
def csv(scenario: ScenarioFile, output: Output, language: Language = "en") -> None:
    """A scenario as a folder of CSV files."""
    import nytka
    from nytka.formats.workbook.files import write_folder

    write_folder(nytka.load_scenario(scenario), output, language)
    print(f"Wrote {output}.")


@app.command()
def template(output: Output, language: Language = "en") -> None:
    """A workbook to fill in, with a small illustrative line, notes and drop-down lists."""
    from nytka.examples import example
    from nytka.formats.output import write_atomically
    from nytka.formats.workbook.files import workbook_of

    write_atomically(output, workbook_of(example("starter"), language))
    print(f"Wrote {output}.")


@app.command()
def gtfs(
    scenario: ScenarioFile,
    timetable: TimetableFile,
    output: Output,
    first: Date = None,
    last: Date = None,
    class_: Annotated[
        list[str] | None, typer.Option("--class", metavar="CLASS", help="By default, the passenger trains.")
    ] = None,
    agency: Annotated[str | None, typer.Option(metavar="NAME")] = None,
    url: Annotated[str | None, typer.Option(metavar="ADDRESS", help="The agency's.")] = None,
) -> None:
    """The passenger trains as a GTFS feed."""
    dates = {"first": first and first.date(), "last": last and last.date()}
    _write("gtfs.zip", scenario, timetable, output, classes=class_ or (), agency=agency, url=url, **dates)


@app.command()
def working(scenario: ScenarioFile, timetable: TimetableFile, output: Output) -> None:
    """The working timetable, by train and by station, as .xlsx or .pdf."""
    if output.suffix.lower() not in (".xlsx", ".pdf"):
        raise InputError("cannot tell what to write. End the name with .xlsx or .pdf.", str(output))
    _write("working.pdf" if output.suffix.lower() == ".pdf" else "working.xlsx", scenario, timetable, output)


@app.command()
def paths(scenario: ScenarioFile, timetable: TimetableFile, output: Output) -> None:
    """Every call of every path, as CSV."""
    _write("paths.csv", scenario, timetable, output)


@app.command()
def taf(
    scenario: ScenarioFile,
    timetable: TimetableFile,
    output: Output,
    request: Annotated[Path, typer.Option(metavar="MESSAGE", help="The PathRequestMessage that is being answered.")],
) -> None:
    """The answer to a TAF TSI path request: its path, or why it has none."""
    from zoneinfo import ZoneInfo

    import nytka
    from nytka.formats.output import require_writable, write_atomically
    from nytka.formats.taf import writer
    from nytka.formats.taf.reader import TafMessage
    from nytka.formats.text import read_bytes

    require_writable(output, scenario, timetable, request)
    network, planned, message = (
        nytka.load_scenario(scenario),
        nytka.load_timetable(timetable),
        TafMessage(read_bytes(request)),
    )
    train = message.request(network, ZoneInfo(network.time_zone or "UTC")).train(network)
    if path := planned.by_train().get(train.id):
        answer = writer.path_details(message.header, network, path, train.dates or (), writer.OFFERED)
    elif train.id in (own.train for own in planned.rejected):
        # The planner's own reason names other carriers' trains.
        answer = writer.not_available(
            message.header, network, train.route, train.dates or (), writer.NO_PATH, "No path was found for it."
        )
    else:
        raise InputError(f"it has no train {train.id}. Add it with `nytka import taf`, and plan again.", str(timetable))
    write_atomically(output, answer)
    print(f"Wrote {output}.")
