"""Printing a capacity study."""

from nytka.capacity.results import Capacity, Sweep
from nytka.model import Scenario
from nytka.model.clock import duration
from nytka_cli.output.tables import print_table


def print_capacity(scenario: Scenario, capacity: Capacity) -> None:
    """Print each section's consumption, its spare paths, and the load sweep if there is one."""
    rows = [
        (
            consumption.section,
            scenario.segment_name(*consumption.limiting_segment) if consumption.limiting_segment else "",
            duration(consumption.limiting_s),
            str(consumption.trains),
            duration(consumption.compressed_s),
            duration(consumption.closed_s) if consumption.closed_s else "",
            f"{consumption.share:.0%}",
            duration(consumption.whole_s),
        )
        for consumption in capacity.consumption
    ]
    print_table(
        ("Section", "Limiting segment"),
        ("It alone", "Trains", "Compressed", "Closed", "Consumed", "With its meets"),
        rows,
    )
    spare_rows = [(spare.section, spare.train_class, str(spare.odd), str(spare.even)) for spare in capacity.residual]
    print_table(("Spare paths on", "Class"), ("Odd", "Even"), spare_rows)
    if capacity.sweep:
        _print_sweep(capacity.sweep)


def _print_sweep(sweep: Sweep) -> None:
    print(f"Section {sweep.section} by itself, as trains of class {sweep.train_class} are added:")
    rows = [
        (
            str(step.trains),
            str(step.rejected),
            f"{step.sectional_speed_kmh or '–'}",
            duration(round(step.knock_on_s)),
            f"{step.cost:,.0f}",
            f"{step.delay_cost:,.0f}",
        )
        for step in sweep.loads
    ]
    print_table((), ("Trains", "Refused", "Sectional km/h", "Knock-on", "Plan's cost", "Delays' cost"), rows)
    print(f"With a train worth {sweep.train_worth:,.0f}, the rational limit is {sweep.limit} trains a day.")
    if sweep.overload == sweep.limit:
        print("That is the greatest load that was planned, so the true limit may lie beyond it.")
    elif sweep.speed_change_pct is not None and sweep.knock_on_change_pct is not None:
        changes = f"speed is {sweep.speed_change_pct:+.1f}% and knock-on delay {sweep.knock_on_change_pct:+.1f}%"
        print(f"At {sweep.overload}, {changes} against that.")
    if sweep.gain:
        print(f"Keeping to the limit gains {sweep.gain:,.0f} over five years, discounted.")
