import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from nytka.errors import InputError
from nytka_cli.arguments import AsJson, BaselineFile, DelaysFile, MoveCost, RunningShare, ScenarioFile, StruckShare

if TYPE_CHECKING:
    from nytka.model import Scenario, Timetable


def plan(
    scenario: ScenarioFile,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="TIMETABLE", help="A .json or .yaml file.")],
    time_limit: Annotated[
        float | None, typer.Option(metavar="S", help="Seconds to plan for: 10, unless --iterations is given.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Starts the search's random choices.")] = 0,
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
    departure_share: StruckShare = None,
    running_share: RunningShare = None,
    delays_file: DelaysFile = None,
    spare_worth: Annotated[
        float | None, typer.Option(help="Value each further path that still fits at so much.")
    ] = None,
    spare_class: Annotated[str | None, typer.Option(metavar="CLASS", help="Of those paths.")] = None,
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
    from nytka_cli.output import progress, summary

    require_writable(output, scenario)
    railway, earlier = nytka.load_scenario(scenario), summary.load_baseline(baseline, move_cost)
    solve: Callable[..., nytka.Timetable] = nytka.plan
    if by_sections or first_section or mode:
        solve = partial(nytka.plan_by_sections, first=first_section, modes=_modes(mode or []))
    if robust:
        from nytka_cli.output.delays import load_laws

        solve = partial(
            nytka.plan_robustly, planner=solve, laws=load_laws(delays_file, departure_share, running_share)[0]
        )
    elif delays_file or departure_share is not None or running_share is not None:
        raise InputError("the laws of delay are for robust planning. Give --robust too.")
    if spare_worth is not None:
        from nytka.capacity.spare_value import plan_leaving_room

        if robust:
            raise InputError("buffers and spare paths want the same room. Give --robust or --spare-worth.")
        solve = partial(plan_leaving_room, planner=solve, worth=spare_worth, spare_class=spare_class)
    elif spare_class:
        raise InputError("spare paths have no value yet. Give --spare-worth too.", "--spare-class")
    if plot:
        from nytka.diagram import charts, render

        render.picture_kind(plot)
        require_writable(plot, scenario, output)
    costs: list[tuple[float, float]] = []
    with progress.stop_on_interrupt() as stop, progress.bar(costs) as on_progress:
        timetable = solve(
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
        if save_energy:
            timetable = _eased(railway, timetable)
        nytka.save(timetable, output)
    if plot:
        charts.save_costs({method: costs or [(0, 0)]}, "simulated plans" if robust else "iterations", plot)
    summary.show(railway, timetable, earlier, as_json, most=20)
    print(f"Wrote {output}.", file=sys.stderr if as_json else sys.stdout)


def _eased(scenario: "Scenario", timetable: "Timetable") -> "Timetable":
    from nytka.traction.eco_driving import save_energy
    from nytka.traction.energy import energy

    eased = save_energy(scenario, timetable)
    before, after = (sum(own.energy_kwh for own in energy(scenario, paths).paths) for paths in (timetable, eased))
    print(f"Slower running saves {before - after:,.0f} of {before:,.0f} kWh.", file=sys.stderr)
    return eased


def _modes(choices: list[str]) -> dict[str, str]:
    for choice in choices:
        if "=" not in choice:
            raise InputError(f"{choice!r} names no mode. Write SECTION=both, SECTION=odd or SECTION=even.", "--mode")
    return dict(choice.rsplit("=", 1) for choice in choices)
