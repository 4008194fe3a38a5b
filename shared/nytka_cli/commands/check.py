"""`nytka check`: judge a timetable by every rule."""

import json

import typer

from nytka_cli.arguments import AsJson, ScenarioFile, TimetableFile


def check(scenario: ScenarioFile, timetable: TimetableFile, as_json: AsJson = False) -> None:
    """Check a timetable against every rule, and give its cost.

    Exits with 1 on a violation, and with 0 on inherited faults alone.
    """
    import nytka
    from nytka_cli.output import tables

    verdict = nytka.check(nytka.load_scenario(scenario), nytka.load_timetable(timetable))
    if as_json:
        print(json.dumps(verdict.as_plain()))
    else:
        tables.print_faults(verdict)
        tables.print_cost(verdict)
    raise typer.Exit(0 if verdict.valid else 1)
