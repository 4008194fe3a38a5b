"""`nytka plan`: find a timetable for a scenario."""

import sys
from pathlib import Path
from typing import Annotated, Literal

import typer

from nytka.errors import InputError
from nytka.messages import message
from nytka_cli.arguments import AsJson, BaselineFile, DelaysFile, DepartureShare, MoveCost, RunningShare, ScenarioFile


def plan(
    scenario: ScenarioFile,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="TIMETABLE", help="A .json or .yaml file.")],
    time_limit: Annotated[
        float | None, typer.Option(metavar="S", help="Seconds to plan for: 10, unless --iterations is given.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="The seed of the search's random choices.")] = 0,
    method: Annotated[
        Literal["search", "priority", "bees", "exact"],
        typer.Option(
            help="priority threads each train once; search and bees improve on that; exact proves small cases."
        ),
    ] = "search",
    iterations: Annotated[
        int | None, typer.Option(metavar="N", help="Stop after so many moves. With a seed, the result repeats.")
    ] = None,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Threads: one for each core, or 2 with --iterations.")
    ] = None,
    by_sections: Annotated[
        bool, typer.Option("--by-sections", help="Plan the limiting section, then its neighbours, then join them.")
    ] = False,
    first_section: Annotated[
        str | None, typer.Option(metavar="ID", help="Plan by sections, starting from this one.")
    ] = None,
    mode: Annotated[
        list[str] | None, typer.Option(metavar="ID=MODE", help="Plan by sections, and lay this one: both, odd or even.")
    ] = None,
    robust: Annotated[bool, typer.Option("--robust", help="Count the expected cost of delays too.")] = False,
    departure_share: DepartureShare = None,
    running_share: RunningShare = None,
    delays_file: DelaysFile = None,
    spare_worth: Annotated[
        float | None, typer.Option(help="Value each further path that still fits at so much.")
    ] = None,
    spare_class: Annotated[str | None, typer.Option(metavar="CLASS", help="The class of those paths.")] = None,
    save_energy: Annotated[
        bool, typer.Option("--save-energy", help="Turn spare dwell into slower running, where that saves energy.")
    ] = False,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Draw the cost against iterations.")] = None,
    baseline: BaselineFile = None,
    move_cost: MoveCost = None,
    as_json: AsJson = False,
) -> None:
    """Find a conflict-free, least-cost timetable.

    Ctrl-C writes the best plan so far.
    """
    import nytka
    from nytka.formats.output import require_writable
    from nytka.planning import PlanningStrategy, plan_with_strategy
    from nytka_cli.output import progress, summary

    require_writable(output, scenario)
    loaded_scenario, loaded_baseline = nytka.load_scenario(scenario), summary.load_baseline(baseline, move_cost)
    modes, delay_model = _parse_modes(mode or []), None
    if robust:
        from nytka_cli.delay_options import load_delay_model

        delay_model, _ = load_delay_model(delays_file, departure_share, running_share)
    elif delays_file or departure_share is not None or running_share is not None:
        raise InputError(
            message(
                "plan.delays_without_robust", "the distributions of delay are for robust planning. Give --robust too."
            )
        )
    strategy = PlanningStrategy(
        by_sections=by_sections,
        first_section=first_section,
        modes=modes,
        delay_model=delay_model,
        spare_worth=spare_worth,
        spare_class=spare_class,
        save_energy=save_energy,
    )
    if plot:
        from nytka.diagram import charts, render

        render.picture_kind(plot)
        require_writable(plot, scenario, output)
    costs: list[tuple[float, float]] = []
    with progress.stop_on_interrupt() as stop, progress.progress_bar(costs) as on_progress:
        timetable, kwh_before, kwh_after = plan_with_strategy(
            loaded_scenario,
            strategy,
            method=method,
            time_limit=time_limit,
            seed=seed,
            iterations=iterations,
            workers=workers,
            baseline=loaded_baseline,
            on_progress=on_progress,
            stop=stop,
        )
        if kwh_before is not None and kwh_after is not None:
            print(f"Slower running saves {kwh_before - kwh_after:,.0f} of {kwh_before:,.0f} kWh.", file=sys.stderr)
        nytka.save(timetable, output)
    if plot:
        charts.save_costs({method: costs or [(0, 0)]}, "simulated plans" if robust else "iterations", plot)
    summary.print_summary(loaded_scenario, timetable, loaded_baseline, as_json, list_limit=20)
    print(f"Wrote {output}.", file=sys.stderr if as_json else sys.stdout)


def _parse_modes(choices: list[str]) -> dict[str, str]:
    """Return each section's mode from the values of --mode."""
    for choice in choices:
        if "=" not in choice:
            raise InputError(
                message(
                    "plan.bad_mode",
                    "{choice!r} names no mode. Write SECTION=both, SECTION=odd or SECTION=even.",
                    choice=choice,
                ),
                "--mode",
            )
    return dict(choice.rsplit("=", 1) for choice in choices)
