"""`nytka simulate`: show how delays spread through a timetable."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from nytka.messages import message
from nytka_cli.arguments import AsJson, Day, DelaysFile, DepartureShare, RunningShare, ScenarioFile, Seed, TimetableFile


def simulate(
    scenario: ScenarioFile,
    timetable: TimetableFile,
    delay: Annotated[list[str] | None, typer.Option(metavar="TRAIN@STATION=35m", help="Hold that departure.")] = None,
    runs: Annotated[int | None, typer.Option(metavar="N", help="Simulate so many days with random delays.")] = None,
    policy: Annotated[
        Literal["keep-order", "redispatch"],
        typer.Option(help="Keep the planned order of trains, or plan again."),
    ] = "keep-order",
    day: Day = None,
    seed: Seed = 0,
    departure_share: DepartureShare = None,
    running_share: RunningShare = None,
    delays_file: DelaysFile = None,
    pictures: Annotated[Path | None, typer.Option(metavar="DIR", help="Draw the pictures into this folder.")] = None,
    section: Annotated[str | None, typer.Option(metavar="ID", help="Draw only this section.")] = None,
    as_json: AsJson = False,
) -> None:
    """Show how delay spreads: from given delays on one day, or from random ones on many."""
    import json

    import nytka
    from nytka.errors import InputError
    from nytka_cli.delay_options import load_delay_model
    from nytka_cli.output import delays

    if runs is None and (delays_file or departure_share is not None or running_share is not None):
        raise InputError(
            message("simulate.delays_without_runs", "the distributions of delay are for random days. Give --runs too.")
        )
    loaded_scenario, loaded_timetable = nytka.load_scenario(scenario), nytka.load_timetable(timetable)
    delay_model, fits = load_delay_model(delays_file, departure_share, running_share)
    date = day.date() if day else None
    simulation = nytka.simulate(
        loaded_scenario, loaded_timetable, delay or [], runs=runs, policy=policy, laws=delay_model, seed=seed, day=date
    )
    if as_json:
        print(json.dumps(simulation.model_dump(mode="json") | {"fits": [fit.model_dump() for fit in fits]}))
    else:
        delays.print_simulation(loaded_scenario, simulation, delay_model, fits)
    if pictures:
        from nytka_cli.output.delay_pictures import save_pictures

        save_pictures(loaded_scenario, loaded_timetable, simulation, delay or [], date, section, pictures, seed)
