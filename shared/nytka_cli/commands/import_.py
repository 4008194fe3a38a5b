"""`nytka import`: a verb for each format."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from nytka.errors import InputError
from nytka_cli.arguments import Output

app = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Bring a railway in from another format.")

Network = Annotated[Path, typer.Option("--scenario", metavar="SCENARIO", help="The line that it is for.")]


@contextmanager
def _reading(file: Path, output: Path) -> Iterator[None]:
    """Check that the output can be written, and name the input file in any error that names none."""
    from nytka.formats.output import require_writable

    require_writable(output, file)
    try:
        yield
    except InputError as error:
        raise InputError(error.mistakes, error.source or str(file)) from None


@app.command("xlsx")
@app.command("csv")
def sheets(
    book: Annotated[Path, typer.Argument(metavar="BOOK", help="A workbook, or a folder of CSV files.")], output: Output
) -> None:
    """Read a scenario from a workbook, or from a folder of CSV files."""
    import nytka

    with _reading(book, output):
        scenario = nytka.load_scenario(book)
        nytka.save(scenario, output)
    print(f"Wrote {output}, with {len(scenario.stations)} stations and {len(scenario.trains)} trains.")


@app.command()
def gtfs(
    feed: Annotated[Path, typer.Argument(metavar="FEED", help="A zip archive or a folder.")],
    origin: Annotated[str, typer.Option("--from", metavar="STOP", help="One end of the line, by id or name.")],
    to: Annotated[str, typer.Option(metavar="STOP", help="The other end.")],
    date: Annotated[
        datetime, typer.Option(formats=["%Y-%m-%d"], metavar="YYYY-MM-DD", help="The date whose trains to take.")
    ],
    output: Output,
    via: Annotated[
        list[str] | None, typer.Option(metavar="STOP", help="A stop on the way, to choose among routes.")
    ] = None,
    until: Annotated[
        datetime | None,
        typer.Option(formats=["%Y-%m-%d"], metavar="YYYY-MM-DD", help="The last date, to take a period."),
    ] = None,
) -> None:
    """Take a line and its trains from a published timetable, and infer the least infrastructure that they need."""
    import nytka
    from nytka.formats.gtfs.importer import import_gtfs

    with _reading(feed, output):
        scenario = import_gtfs(feed, [origin, *(via or ()), to], date.date(), until.date() if until else None)
    nytka.save(scenario, output)
    double = sum(1 for segment in scenario.segments if segment.tracks == 2)
    print("Guessed, for you to correct:", *(f"  {note}" for note in scenario.notes), sep="\n")
    print(
        f"Wrote {output}: {scenario.name}, {scenario.stations[-1].km:.0f} km, with {len(scenario.trains)} fixed trains."
    )
    print(f"Of its {len(scenario.segments)} segments, {double} are double track. The guesses are also in its notes.")


@app.command()
def grid(
    file: Annotated[Path, typer.Argument(metavar="GRID", help="Stations by trains, in CSV or Excel.")],
    scenario: Network,
    output: Output,
    class_: Annotated[
        str | None, typer.Option("--class", metavar="CLASS", help="By default, the first by priority.")
    ] = None,
    baseline: Annotated[bool, typer.Option("--baseline", help="Write a timetable for `plan --baseline`.")] = False,
) -> None:
    """Add an existing timetable's trains to a scenario as fixed ones, or make a baseline of it."""
    import nytka
    from nytka.formats.text import read_bytes
    from nytka.formats.timing_grid import with_grid

    network = nytka.load_scenario(scenario)
    with _reading(file, output):
        nytka.save(with_grid(network, read_bytes(file), class_, baseline), output)
    print(f"Wrote {output}.")


@app.command()
def taf(
    message: Annotated[Path, typer.Argument(metavar="MESSAGE", help="A PathRequestMessage.")],
    scenario: Network,
    output: Output,
    schema: Annotated[
        Path | None, typer.Option(metavar="XSD", help="Your copy of taf_cat_complete.xsd, to validate against.")
    ] = None,
) -> None:
    """Add the train of a TAF TSI path request to a scenario."""
    from zoneinfo import ZoneInfo

    import nytka
    from nytka.formats.taf.reader import TafMessage, load_schema
    from nytka.formats.text import read_bytes

    network = nytka.load_scenario(scenario)
    with _reading(message, output):
        taf_message = TafMessage(read_bytes(message))
        if schema:
            taf_message.validate(load_schema(schema))
        train = taf_message.request(network, ZoneInfo(network.time_zone or "UTC")).train(network)
        nytka.save(network.model_copy(update={"trains": [*network.trains, train]}), output)
    print(f"Wrote {output}, with train {train.id} added.")
