import json
from dataclasses import asdict
from typing import Annotated

import typer

from nytka_cli.arguments import AsJson, BaselineFile, MoveCost, ScenarioFile, TimetableFile


def report(
    scenario: ScenarioFile,
    timetable: TimetableFile,
    train: Annotated[str | None, typer.Option(metavar="ID", help="Show this train's own timetable instead.")] = None,
    baseline: BaselineFile = None,
    move_cost: MoveCost = None,
    as_json: AsJson = False,
) -> None:
    """Show a timetable's figures, or one train's times."""
    import nytka
    from nytka.rules.indicators import train_timetable
    from nytka_cli.output import summary, tables

    railway, paths = nytka.load_scenario(scenario), nytka.load_timetable(timetable)
    if train is None:
        summary.show(railway, paths, summary.load_baseline(baseline, move_cost), as_json, most=None)
        return
    entries = train_timetable(railway, paths, train)
    if as_json:
        print(json.dumps({"train": train, "calls": [asdict(entry) for entry in entries]}))
    else:
        tables.print_train(railway.train[train], entries)
