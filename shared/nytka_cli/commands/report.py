"""`nytka report`: print a timetable's indicators, or one train's times."""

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

    loaded_scenario, loaded_timetable = nytka.load_scenario(scenario), nytka.load_timetable(timetable)
    if train is None:
        summary.print_summary(
            loaded_scenario, loaded_timetable, summary.load_baseline(baseline, move_cost), as_json, list_limit=None
        )
        return
    rows = train_timetable(loaded_scenario, loaded_timetable, train)
    if as_json:
        print(json.dumps({"train": train, "calls": [asdict(row) for row in rows]}))
    else:
        tables.print_train(loaded_scenario.train[train], rows)
