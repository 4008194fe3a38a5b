import sys
from pathlib import Path
from typing import Annotated, Literal

import typer

from nytka_cli.arguments import AsJson, BaselineFile, MoveCost, ScenarioFile


def plan(
    scenario: ScenarioFile,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="TIMETABLE", help="A .json or .yaml file.")],
    time_limit: Annotated[
        float | None, typer.Option(metavar="S", help="Seconds to plan for: 10, unless --iterations is given.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Starts the search's random choices.")] = 0,
    method: Annotated[
        Literal["search", "priority", "exact"],
        typer.Option(help="priority threads each train once; search improves on that; exact proves small cases."),
    ] = "search",
    iterations: Annotated[
        int | None, typer.Option(metavar="N", help="Stop after so many moves. With a seed, the result repeats.")
    ] = None,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Threads: one for each core, or 2 with --iterations.")
    ] = None,
    baseline: BaselineFile = None,
    move_cost: MoveCost = None,
    as_json: AsJson = False,
) -> None:
    """Find a conflict-free, least-cost timetable.

    Ctrl-C writes the best plan so far.
    """
    import nytka
    from nytka.formats.output import require_writable
    from nytka_cli import progress, summary

    require_writable(output, scenario)
    railway, earlier = nytka.load_scenario(scenario), summary.load_baseline(baseline, move_cost)
    with progress.stop_on_interrupt() as stop, progress.bar() as on_progress:
        timetable = nytka.plan(
            railway,
            method=method,
            time_limit=time_limit,
            seed=seed,
            iterations=iterations,
            workers=workers,
            baseline=earlier,
            on_progress=on_progress,
            stop=stop,
        )
        nytka.save(timetable, output)
    summary.show(railway, timetable, earlier, as_json, most=20)
    print(f"Wrote {output}.", file=sys.stderr if as_json else sys.stdout)
