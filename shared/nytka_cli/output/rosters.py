"""Printing a locomotive roster."""

from collections.abc import Iterator

from nytka.model import Scenario
from nytka.model.clock import DAY, clock, duration
from nytka.rosters.results import Roster
from nytka_cli.output.tables import print_table


def print_roster(scenario: Scenario, roster: Roster) -> None:
    """Print each rotation day by day, each fleet's figures, and the shifts that would save a locomotive."""
    print_table(("Rotation", "Day", "Duties"), (), _rotation_rows(scenario, roster))
    fleet_rows = (
        (
            fleet.traction,
            str(fleet.locomotives),
            str(fleet.trains),
            f"{fleet.train_km:,.0f}",
            f"{fleet.light_km:,.0f}",
            f"{fleet.working_share:.0%}",
        )
        for fleet in roster.fleets
    )
    print_table(("Traction",), ("Locomotives", "Trains", "Train-km", "Light km", "At work"), fleet_rows)
    period = "day" if roster.period_s == DAY else "week"
    optimal = all(fleet.optimal for fleet in roster.fleets)
    proof = "That is the fewest." if optimal else "Servicing or light engines' paths may have cost some of them."
    print(f"{roster.locomotives} locomotives, idle for {duration(roster.idle_s)} a {period} in all. {proof}")
    for saving in roster.savings:
        direction = "earlier" if saving.seconds < 0 else "later"
        print(f"Train {saving.train} {duration(abs(saving.seconds))} {direction} saves one.")


def _rotation_rows(scenario: Scenario, roster: Roster) -> Iterator[tuple[str, str, str]]:
    """Yield a row for each day of each rotation, with its duties in order of time."""
    for number, rotation in enumerate(roster.rotations, 1):
        duties_by_day: list[list[str]] = [[] for _ in range(rotation.locomotives * roster.period_s // DAY)]
        for duty in rotation.duties:
            text = f"{clock(duty.start % DAY)} {duty.train or 'service'} → {scenario.station[duty.target].label}"
            duties_by_day[duty.start // DAY % len(duties_by_day)].append(text)
        for day, duties in enumerate(duties_by_day, 1):
            yield f"{rotation.traction} {number}", str(day), ", ".join(sorted(duties))
