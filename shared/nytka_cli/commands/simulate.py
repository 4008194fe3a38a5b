from pathlib import Path
from typing import Annotated, Literal

import typer

from nytka_cli.arguments import AsJson, Day, DelaysFile, RunningShare, ScenarioFile, Seed, StruckShare, TimetableFile


def simulate(
    scenario: ScenarioFile,
    timetable: TimetableFile,
    delay: Annotated[list[str] | None, typer.Option(metavar="TRAIN@STATION=35m", help="Hold that departure.")] = None,
    runs: Annotated[int | None, typer.Option(metavar="N", help="Simulate so many days with random delays.")] = None,
    policy: Annotated[
        Literal["keep-order", "redispatch"], typer.Option(help="Keep the planned order of trains, or plan again.")
    ] = "keep-order",
    day: Day = None,
    seed: Seed = 0,
    departure_share: StruckShare = None,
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
    from nytka_cli.output import delays

    if runs is None and (delays_file or departure_share is not None or running_share is not None):
        raise InputError("the laws of delay are for random days. Give --runs too.")
    railway, planned = nytka.load_scenario(scenario), nytka.load_timetable(timetable)
    laws, fits = delays.load_laws(delays_file, departure_share, running_share)
    on = day.date() if day else None
    found = nytka.simulate(railway, planned, delay or [], runs=runs, policy=policy, laws=laws, seed=seed, day=on)
    if as_json:
        print(json.dumps(found.model_dump(mode="json") | {"fits": [fit.model_dump() for fit in fits]}))
    else:
        delays.show(railway, found, laws, fits)
    if pictures:
        delays.draw(railway, planned, found, delay or [], on, section, pictures, seed)
