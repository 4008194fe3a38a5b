"""`nytka capacity`: measure how much capacity a timetable uses, and how much is left."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from nytka.messages import message
from nytka_cli.arguments import AsJson, Day, DelaysFile, DepartureShare, RunningShare, ScenarioFile, Seed, TimetableFile


def capacity(
    scenario: ScenarioFile,
    timetable: TimetableFile,
    section: Annotated[str | None, typer.Option(metavar="ID", help="Only this section.")] = None,
    route: Annotated[
        str | None, typer.Option(metavar="A,B,…", help="Count spare paths through these stations.")
    ] = None,
    class_: Annotated[
        str | None, typer.Option("--class", metavar="CLASS", help="The class of spare paths and added trains.")
    ] = None,
    length: Annotated[
        float | None, typer.Option(metavar="M", help="The length of the trains that spare paths are for.")
    ] = None,
    loss: Annotated[float, typer.Option(help="The share of its running time that a spare path may lose.")] = 0.5,
    day: Day = None,
    sweep: Annotated[bool, typer.Option("--sweep", help="Add trains to the limiting section, step by step.")] = False,
    steps: Annotated[int, typer.Option(metavar="N", help="The most steps of the sweep.")] = 12,
    pairs: Annotated[int, typer.Option(metavar="N", help="Pairs of trains added at each step.")] = 2,
    time_limit: Annotated[float, typer.Option(metavar="S", help="Seconds of planning for each step.")] = 2,
    train_worth: Annotated[float | None, typer.Option(help="What one more train earns in a day.")] = None,
    discount_rate: Annotated[float | None, typer.Option(help="The yearly discount rate, such as 0.12.")] = None,
    seed: Seed = 0,
    departure_share: DepartureShare = None,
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
    from nytka_cli.delay_options import load_delay_model
    from nytka_cli.output.capacity import print_capacity

    if discount_rate is not None and train_worth is None:
        raise InputError(
            message(
                "capacity.discount_without_worth", "the gain also needs what a train earns. Give --train-worth too."
            ),
            "--discount-rate",
        )
    sweep_options = {
        "steps": steps,
        "pairs": pairs,
        "seconds": time_limit,
        "train_worth": train_worth,
        "discount_rate": discount_rate,
    }
    fields = {
        "section": section,
        "route": route and route.split(","),
        "train_class": class_,
        "length_m": length,
        "loss": loss,
    }
    options = parse_value(
        CapacityOptions,
        fields | {"day": day and day.date(), "sweep": sweep_options if sweep or train_worth is not None else None},
    )
    files = [output / f"with-spare-paths.{kind}.json" for kind in ("scenario", "timetable")] if output else []
    for file in files:
        require_writable(file, scenario, timetable)
    loaded_scenario, loaded_timetable = nytka.load_scenario(scenario), nytka.load_timetable(timetable)
    delay_model, _ = load_delay_model(delays_file, departure_share, running_share)
    result = study.capacity(loaded_scenario, loaded_timetable, options, laws=delay_model, seed=seed)
    if as_json:
        print(result.model_dump_json())
    else:
        print_capacity(loaded_scenario, result)
    if output:
        for value, file in zip(
            with_spare_paths(loaded_scenario, loaded_timetable, result.residual), files, strict=True
        ):
            nytka.save(value, file)  # type: ignore[arg-type]
        if result.sweep:
            from nytka.diagram.delays import load_sweep
            from nytka.diagram.render import save_figures

            files.append(output / "sweep.png")
            save_figures([load_sweep(result.sweep)], files[-1])
        print(f"Wrote {', '.join(file.name for file in files)} in {output}.", file=sys.stderr)
