"""`nytka export`: a verb for each format."""

from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from nytka.errors import InputError
from nytka.messages import message
from nytka_cli.arguments import Language, Output, ScenarioFile, TimetableFile

if TYPE_CHECKING:
    from nytka.formats.exports import Form

app = typer.Typer(
    no_args_is_help=True, rich_markup_mode=None, help="Write a scenario or a timetable in another format."
)

Date = Annotated[
    datetime | None, typer.Option(formats=["%Y-%m-%d"], metavar="YYYY-MM-DD", help="By default, from the period.")
]


def _write(form: "Form", scenario: Path, timetable: Path | None, output: Path, **options: Any) -> None:
    """Load the files, and write them in the given form."""
    import nytka
    from nytka.formats.exports import exported
    from nytka.formats.output import require_writable, write_atomically

    require_writable(output, scenario, timetable or scenario)
    paths = nytka.load_timetable(timetable) if timetable else nytka.Timetable(paths=())
    write_atomically(output, exported(form, nytka.load_scenario(scenario), paths, **options))
    print(f"Wrote {output}.")


@app.command()
def xlsx(scenario: ScenarioFile, output: Output, language: Language = "en") -> None:
    """Write a scenario as a workbook."""
    _write("scenario.xlsx", scenario, None, output, language=language)


@app.command()
def csv(scenario: ScenarioFile, output: Output, language: Language = "en") -> None:
    """Write a scenario as a folder of CSV files."""
    import nytka
    from nytka.formats.workbook.files import write_folder

    write_folder(nytka.load_scenario(scenario), output, language)
    print(f"Wrote {output}.")


@app.command()
def template(output: Output, language: Language = "en") -> None:
    """Write a workbook to fill in, with a small illustrative line, notes and drop-down lists."""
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
    url: Annotated[str | None, typer.Option(metavar="ADDRESS", help="The agency's web site.")] = None,
) -> None:
    """Write the passenger trains as a GTFS feed."""
    dates = {"first": first and first.date(), "last": last and last.date()}
    _write("gtfs.zip", scenario, timetable, output, classes=class_ or (), agency=agency, url=url, **dates)


@app.command()
def working(scenario: ScenarioFile, timetable: TimetableFile, output: Output) -> None:
    """Write the working timetable, by train and by station, as .xlsx or .pdf."""
    if output.suffix.lower() not in (".xlsx", ".pdf"):
        raise InputError(
            message("export.working_suffix", "cannot tell what to write. End the name with .xlsx or .pdf."), str(output)
        )
    _write("working.pdf" if output.suffix.lower() == ".pdf" else "working.xlsx", scenario, timetable, output)


@app.command()
def paths(scenario: ScenarioFile, timetable: TimetableFile, output: Output) -> None:
    """Write every call of every path, as CSV."""
    _write("paths.csv", scenario, timetable, output)


@app.command()
def taf(
    scenario: ScenarioFile,
    timetable: TimetableFile,
    output: Output,
    request: Annotated[Path, typer.Option(metavar="MESSAGE", help="The PathRequestMessage that is being answered.")],
) -> None:
    """Write the answer to a TAF TSI path request: its path, or why it has none."""
    from zoneinfo import ZoneInfo

    import nytka
    from nytka.formats.output import require_writable, write_atomically
    from nytka.formats.taf import writer
    from nytka.formats.taf.reader import TafMessage
    from nytka.formats.text import read_bytes

    require_writable(output, scenario, timetable, request)
    network, planned = nytka.load_scenario(scenario), nytka.load_timetable(timetable)
    taf_message = TafMessage(read_bytes(request))
    train = taf_message.request(network, ZoneInfo(network.time_zone or "UTC")).train(network)
    if path := planned.by_train().get(train.id):
        answer = writer.path_details(taf_message.header, network, path, train.dates or (), writer.OFFERED)
    elif train.id in (rejection.train for rejection in planned.rejected):
        # The planner's rejection reason names other carriers' trains.
        answer = writer.not_available(
            taf_message.header, network, train.route, train.dates or (), writer.NO_PATH, "No path was found for it."
        )
    else:
        raise InputError(
            message(
                "export.taf_train_absent",
                "it has no train {train}. Add it with `nytka import taf`, and plan again.",
                train=train.id,
            ),
            str(timetable),
        )
    write_atomically(output, answer)
    print(f"Wrote {output}.")
