"""Printing a simulation of delays."""

from collections.abc import Iterator, Mapping, Sequence

from nytka.delays.distributions import DelayModel
from nytka.delays.fitting import Fit
from nytka.delays.results import DelayCause, Punctuality, Simulation
from nytka.model import Scenario
from nytka.model.calendar import WEEKDAYS
from nytka.model.clock import clock, duration
from nytka_cli.output.tables import print_table

_MAX_LATE_TRAINS = 30
_MAX_TREE_LINES = 60
_DEEPEST_INDENT = 40


def _duration(seconds: float) -> str:
    return duration(round(seconds))


def print_simulation(scenario: Scenario, simulation: Simulation, delay_model: DelayModel, fits: Sequence[Fit]) -> None:
    """Print how the user's recorded delays were fitted, if there are any, and then the result."""
    for fit in fits:
        test = (
            "too few for Pearson's test"
            if fit.p_value is None
            else f"χ² = {fit.chi_square} on {fit.degrees} degrees, p = {fit.p_value:.3f}"
        )
        used = (
            f"an exponential distribution with a rate of {fit.rate:.6f} a minute"
            if fit.exponential
            else "the observed delays"
        )
        print(
            f"{fit.kind.capitalize()}: {fit.count:,} delays, {fit.mean_minutes} min on average; {test}. Using {used}."
        )
    if simulation.runs:
        departure, running = delay_model.departure.share, delay_model.running.share
        shares = f"{departure:.0%} of trains delayed at departure, and {running:.0%} in each section"
        print(f"{simulation.runs:,} days under {simulation.policy}, with {shares}.")
        _print_many_days(scenario, simulation)
    else:
        _print_one_day(scenario, simulation)


def _print_one_day(scenario: Scenario, simulation: Simulation) -> None:
    late = {train: seconds for train, seconds in simulation.arrival_delay_s.items() if seconds}
    when = f" on {simulation.day or WEEKDAYS[simulation.weekday - 1]}" if simulation.weekday else ""
    counts = f"{len(late)} of {len(simulation.arrival_delay_s)} trains end late"
    print(f"Under {simulation.policy}{when}, {counts}. That costs {simulation.delay_cost:,.2f}.")
    if late:
        latest = sorted(late, key=lambda train: -late[train])[:_MAX_LATE_TRAINS]
        print_table(("Train",), ("Late at its last station",), [(train, _duration(late[train])) for train in latest])
    if lines := list(_tree_lines(scenario, simulation.tree, "  ")):
        print("Who delayed whom:", *lines[:_MAX_TREE_LINES], sep="\n")
    if len(lines) > _MAX_TREE_LINES:
        print(f"  … and {len(lines) - _MAX_TREE_LINES} more, which --json lists.")


def _tree_lines(scenario: Scenario, tree: Sequence[DelayCause], indent: str) -> Iterator[str]:
    """Yield a line for each delay, with the knock-on delays that it caused indented under it."""
    for delay in tree:
        if delay.station is None or delay.time is None:
            yield f"{indent}{delay.train} passes on {_duration(delay.seconds)}"
        else:
            why = f"{delay.cause}, for {delay.by}" if delay.by else delay.cause
            place = f"{scenario.station[delay.station].label}, {clock(delay.time)}"
            yield f"{indent}{delay.train} +{_duration(delay.seconds)} at {place} ({why})"
        yield from _tree_lines(scenario, delay.led_to, indent + "  " if len(indent) < _DEEPEST_INDENT else indent)


def _punctuality_row(name: str, punctuality: Punctuality) -> list[str]:
    shares = (punctuality.within_3m, punctuality.within_5m, punctuality.within_15m)
    return [
        name,
        _duration(punctuality.mean_delay_s),
        *(f"{share.value:.1%} ({100 * share.low:.1f}–{100 * share.high:.1f})" for share in shares),
    ]


def _print_many_days(scenario: Scenario, simulation: Simulation) -> None:
    if simulation.punctuality is None:
        return
    parts = f"{_duration(simulation.primary_s)} primary, {_duration(simulation.knock_on_s)} knock-on"
    print(f"A train ends {_duration(simulation.primary_s + simulation.knock_on_s)} late on average: {parts}.")
    print(f"That costs {simulation.delay_cost:,.0f} a day. In brackets are 95% confidence intervals.")
    headings = "Mean delay", "Within 3 min", "Within 5 min", "Within 15 min"
    by_class = [("all", simulation.punctuality), *simulation.by_class.items()]
    print_table(("Class",), headings, [_punctuality_row(name, punctuality) for name, punctuality in by_class])
    by_station = {scenario.station[name].label: punctuality for name, punctuality in simulation.by_station.items()}
    _print_latest("Latest trains", headings, simulation.by_train)
    _print_latest("Latest stations", headings, by_station)
    if simulation.tree:
        causes = [cause.model_copy(update={"led_to": cause.led_to[:3]}) for cause in simulation.tree[:5]]
        print("Who delays whom most, in a day:", *_tree_lines(scenario, causes, "  "), sep="\n")
    if simulation.fragile:
        print("\nWhere a minute more of buffer would save most:")
        rows = [
            (
                buffer.first,
                buffer.second,
                buffer.rule,
                scenario.station[buffer.station].label,
                clock(buffer.time),
                _duration(buffer.buffer_s),
                _duration(buffer.saving_s),
            )
            for buffer in simulation.fragile[:10]
        ]
        print_table(("First", "Second", "Rule", "Station"), ("Time", "Buffer now", "Saves a day"), rows)


def _print_latest(title: str, headings: Sequence[str], punctuality: Mapping[str, Punctuality]) -> None:
    """Print the five trains or stations with the greatest mean delay."""
    latest = sorted(punctuality, key=lambda name: -punctuality[name].mean_delay_s)[:5]
    print_table((title,), headings, [_punctuality_row(name, punctuality[name]) for name in latest])
