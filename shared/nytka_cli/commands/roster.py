"""`nytka roster`: assign locomotives to a timetable's trains."""

import sys
from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from nytka_cli.arguments import AsJson, Picture, ScenarioFile, TimetableFile


def roster(
    scenario: ScenarioFile,
    timetable: TimetableFile,
    turnaround: Annotated[
        str, typer.Option(metavar="TIME", help="The turn-round time of locomotives that have none of their own.")
    ] = "30m",
    week: Annotated[
        datetime | None, typer.Option(formats=["%Y-%m-%d"], metavar="YYYY-MM-DD", help="Take seven days from here.")
    ] = None,
    most_shift: Annotated[
        str, typer.Option(metavar="TIME", help="The largest shift of a path to suggest, to save a locomotive.")
    ] = "15m",
    light_engines: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write the two files with the light engines in.")
    ] = None,
    output: Picture = None,
    as_json: AsJson = False,
) -> None:
    """Work a timetable with the fewest locomotives."""
    import nytka
    from nytka.formats.output import require_writable
    from nytka.formats.validation import parse_value
    from nytka.rosters import rostering
    from nytka.rosters.results import RosterOptions
    from nytka_cli.output.rosters import print_roster

    options = parse_value(
        RosterOptions, {"turnaround": turnaround, "week": week and week.date(), "most_shift": most_shift}
    )
    files = [light_engines / f"with-light-engines.{kind}.json" for kind in ("scenario", "timetable") if light_engines]
    for file in filter(None, (output, *files)):
        require_writable(file, scenario, timetable)
    network, planned = nytka.load_scenario(scenario), nytka.load_timetable(timetable)
    result = rostering.roster(network, planned, options)
    if as_json:
        print(result.model_dump_json())
    else:
        print_roster(network, result)
    for value, file in zip(rostering.with_light_engines(network, planned, result), files, strict=False):
        nytka.save(value, file)  # type: ignore[arg-type]
    if output:
        from nytka.diagram.render import picture_kind, save_figures
        from nytka.diagram.traction import roster_charts

        names = {station.id: station.label for station in network.stations}
        save_figures(roster_charts(result, names, paged=picture_kind(output) == "pdf"), output)
    if written := [*files, *filter(None, [output])]:
        print(f"Wrote {', '.join(map(str, written))}.", file=sys.stderr)
