import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from nytka_cli.arguments import AsJson, Day, DelaysFile, RunningShare, ScenarioFile, Seed, StruckShare, TimetableFile

if TYPE_CHECKING:
    from nytka.capacity.results import Capacity, Sweep
    from nytka.model import Scenario


def capacity(
    scenario: ScenarioFile,
    timetable: TimetableFile,
    section: Annotated[str | None, typer.Option(metavar="ID", help="Only this section.")] = None,
    route: Annotated[
        str | None, typer.Option(metavar="A,B,…", help="Count spare paths through these stations.")
    ] = None,
    class_: Annotated[
        str | None, typer.Option("--class", metavar="CLASS", help="Of spare paths and added trains.")
    ] = None,
    length: Annotated[float | None, typer.Option(metavar="M", help="Of the trains that spare paths are for.")] = None,
    loss: Annotated[float, typer.Option(help="Of its running time, the most that a spare path may lose.")] = 0.5,
    day: Day = None,
    sweep: Annotated[bool, typer.Option("--sweep", help="Add trains to the limiting section, step by step.")] = False,
    steps: Annotated[int, typer.Option(metavar="N", help="The most steps of the sweep.")] = 12,
    pairs: Annotated[int, typer.Option(metavar="N", help="Pairs of trains added at each step.")] = 2,
    time_limit: Annotated[float, typer.Option(metavar="S", help="Seconds of planning for each step.")] = 2,
    train_worth: Annotated[float | None, typer.Option(help="What one more train earns in a day.")] = None,
    discount_rate: Annotated[float | None, typer.Option(help="For a year, such as 0.12.")] = None,
    seed: Seed = 0,
    departure_share: StruckShare = None,
    running_share: RunningShare = None,
    delays_file: DelaysFile = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="DIR", help="Write the files with the spare paths in, and the sweep's picture."
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Say how much of each section is used, and how many more paths fit."""
    import nytka
    from nytka.capacity import study
    from nytka.capacity.residual import with_spare_paths
    from nytka.capacity.results import CapacityOptions
    from nytka.errors import InputError
    from nytka.formats.output import require_writable
    from nytka.formats.validation import parse_value
    from nytka_cli.output.delays import load_laws

    if discount_rate is not None and train_worth is None:
        raise InputError("the gain also needs what a train earns. Give --train-worth too.", "--discount-rate")
    swept = {
        "steps": steps,
        "pairs": pairs,
        "seconds": time_limit,
        "train_worth": train_worth,
        "discount_rate": discount_rate,
    }
    given = {
        "section": section,
        "route": route and route.split(","),
        "train_class": class_,
        "length_m": length,
        "loss": loss,
    }
    options = parse_value(
        CapacityOptions,
        given | {"day": day and day.date(), "sweep": swept if sweep or train_worth is not None else None},
    )
    files = [output / f"with-spare-paths.{kind}.json" for kind in ("scenario", "timetable")] if output else []
    for file in files:
        require_writable(file, scenario, timetable)
    railway, planned = nytka.load_scenario(scenario), nytka.load_timetable(timetable)
    found = study.capacity(
        railway, planned, options, laws=load_laws(delays_file, departure_share, running_share)[0], seed=seed
    )
    if as_json:
        print(found.model_dump_json())
    else:
        _show(railway, found)
    if output:
        for value, file in zip(with_spare_paths(railway, planned, found.residual), files, strict=True):
            nytka.save(value, file)  # type: ignore[arg-type]
        if found.sweep:
            from nytka.diagram.delays import load_sweep
            from nytka.diagram.render import save_figures

            files.append(output / "sweep.png")
            save_figures([load_sweep(found.sweep)], files[-1])
        print(f"Wrote {', '.join(file.name for file in files)} in {output}.", file=sys.stderr)


def _show(scenario: "Scenario", found: "Capacity") -> None:
    from nytka.model.clock import duration
    from nytka_cli.output.tables import print_table

    rows = [
        (
            own.section,
            scenario.segment_name(*own.limiting_segment) if own.limiting_segment else "",
            duration(own.limiting_s),
            str(own.trains),
            duration(own.compressed_s),
            duration(own.closed_s) if own.closed_s else "",
            f"{own.share:.0%}",
            duration(own.whole_s),
        )
        for own in found.consumption
    ]
    print_table(
        ("Section", "Limiting segment"),
        ("It alone", "Trains", "Compressed", "Closed", "Consumed", "With its meets"),
        rows,
    )
    spare = [(own.section, own.train_class, str(own.odd), str(own.even)) for own in found.residual]
    print_table(("Spare paths on", "Class"), ("Odd", "Even"), spare)
    if found.sweep:
        _show_sweep(found.sweep)


def _show_sweep(swept: "Sweep") -> None:
    from nytka.model.clock import duration
    from nytka_cli.output.tables import print_table

    print(f"Section {swept.section} by itself, as trains of class {swept.train_class} are added:")
    rows = [
        (
            str(own.trains),
            str(own.rejected),
            f"{own.sectional_speed_kmh or '–'}",
            duration(round(own.knock_on_s)),
            f"{own.cost:,.0f}",
            f"{own.delay_cost:,.0f}",
        )
        for own in swept.loads
    ]
    print_table((), ("Trains", "Refused", "Sectional km/h", "Knock-on", "Plan's cost", "Delays' cost"), rows)
    print(f"With a train worth {swept.train_worth:,.0f}, the rational limit is {swept.limit} trains a day.")
    if swept.overload == swept.limit:
        print("That is the greatest load that was planned, so the true limit may lie beyond it.")
    elif swept.speed_change_pct is not None and swept.knock_on_change_pct is not None:
        changes = f"speed is {swept.speed_change_pct:+.1f}% and knock-on delay {swept.knock_on_change_pct:+.1f}%"
        print(f"At {swept.overload}, {changes} against that.")
    if swept.gain:
        print(f"Keeping to the limit gains {swept.gain:,.0f} over five years, discounted.")
