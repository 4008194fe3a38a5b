"""Drawing the pictures of a simulation of delays."""

import sys
from collections.abc import Sequence
from datetime import date
from pathlib import Path

from nytka.delays.propagation.event_graph import Events
from nytka.delays.results import Simulation, parse_delay
from nytka.delays.simulation import day_result, held_events, study_day, trains_with_faults
from nytka.delays.standard_delays import standard_delays
from nytka.diagram import delays as pictures
from nytka.diagram.render import save_figures
from nytka.model import Scenario, Timetable
from nytka.rules import check


def save_pictures(
    scenario: Scenario,
    timetable: Timetable,
    simulation: Simulation,
    delays: Sequence[str],
    day: date | None,
    section: str | None,
    folder: Path,
    seed: int,
) -> None:
    """Draw the heat map, the accumulation of delay and, if delays were given, the late paths into the folder."""
    events, primary_delays = Events(scenario, timetable), [parse_delay(text, set(scenario.train)) for text in delays]
    faulty_trains = trains_with_faults(check(scenario, timetable))
    figures = {"heat": pictures.heat_map(scenario, simulation, section)}
    figures["accumulation"] = pictures.accumulation(
        standard_delays(events, primary_delays, day, simulation.policy, faulty_trains), simulation.policy
    )
    if primary_delays:
        result = day_result(
            events,
            held_events(events, primary_delays),
            study_day(scenario, primary_delays, day),
            simulation.policy,
            faulty_trains,
            seed=seed,
            max_days=1,
        )
        figures["late-paths"] = pictures.late_paths(result, f"{', '.join(delays)}  ·  {simulation.policy}", section)
    for name, figure in figures.items():
        save_figures([figure], folder / f"{name}.png")
    print(f"Wrote {', '.join(f'{name}.png' for name in figures)} in {folder}.", file=sys.stderr)
