import sys
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from nytka_cli.arguments import AsJson, ScenarioFile, TimetableFile
from nytka_cli.commands.traction import Picture

if TYPE_CHECKING:
    from nytka.model import Scenario
    from nytka.rosters.results import Roster


def roster(
    scenario: ScenarioFile,
    timetable: TimetableFile,
    turnaround: Annotated[str, typer.Option(metavar="TIME", help="For locomotives that name none.")] = "30m",
    week: Annotated[
        datetime | None, typer.Option(formats=["%Y-%m-%d"], metavar="YYYY-MM-DD", help="Take seven days from here.")
    ] = None,
    most_shift: Annotated[str, typer.Option(metavar="TIME", help="Of a path, to save a locomotive.")] = "15m",
    light_engines: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write the two files with the light engines in.")
    ] = None,
    output: Picture = None,
    as_json: AsJson = False,
) -> None:
    """Tie the fewest locomotives to a timetable."""
    import nytka
    from nytka.formats.output import require_writable
    from nytka.formats.validation import parse_value
    from nytka.rosters import rostering
    from nytka.rosters.results import RosterOptions

    options = parse_value(
        RosterOptions, {"turnaround": turnaround, "week": week and week.date(), "most_shift": most_shift}
    )
    files = [light_engines / f"with-light-engines.{kind}.json" for kind in ("scenario", "timetable") if light_engines]
    for file in filter(None, (output, *files)):
        require_writable(file, scenario, timetable)
    network, planned = nytka.load_scenario(scenario), nytka.load_timetable(timetable)
    found = rostering.roster(network, planned, options)
    if as_json:
        print(found.model_dump_json())
    else:
        _show(network, found)
    for value, file in zip(rostering.with_light_engines(network, planned, found), files, strict=False):
        nytka.save(value, file)  # type: ignore[arg-type]
    if output:
        from nytka.diagram.render import picture_kind, save_figures
        from nytka.diagram.traction import roster_charts

        names = {own.id: own.label for own in network.stations}
        save_figures(roster_charts(found, names, paged=picture_kind(output) == "pdf"), output)
    if written := [*files, *filter(None, [output])]:
        print(f"Wrote {', '.join(map(str, written))}.", file=sys.stderr)


def _show(network: "Scenario", found: "Roster") -> None:
    from nytka.model.clock import DAY, clock, duration
    from nytka_cli.output.tables import print_table

    rows: list[tuple[str, str, str]] = []
    for number, rotation in enumerate(found.rotations, 1):
        days: list[list[str]] = [[] for _ in range(rotation.locomotives * found.period_s // DAY)]
        for duty in rotation.duties:
            what = f"{clock(duty.start % DAY)} {duty.train or 'service'} → {network.station[duty.target].label}"
            days[duty.start // DAY % len(days)].append(what)
        rows += ((f"{rotation.traction} {number}", str(day), ", ".join(sorted(own))) for day, own in enumerate(days, 1))
    print_table(("Rotation", "Day", "Duties"), (), rows)
    figures = (
        (
            own.traction,
            str(own.locomotives),
            str(own.trains),
            f"{own.train_km:,.0f}",
            f"{own.light_km:,.0f}",
            f"{own.working_share:.0%}",
        )
        for own in found.fleets
    )
    print_table(("Traction",), ("Locomotives", "Trains", "Train-km", "Light km", "At work"), figures)
    period, proof = "day" if found.period_s == DAY else "week", all(own.optimal for own in found.fleets)
    least = "That is the fewest." if proof else "Servicing or light engines' paths may have cost some of them."
    print(f"{found.locomotives} locomotives, idle for {duration(found.idle_s)} a {period} in all. {least}")
    for own in found.savings:
        print(f"Train {own.train} {duration(abs(own.seconds))} {'earlier' if own.seconds < 0 else 'later'} saves one.")
