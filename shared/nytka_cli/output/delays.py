"""A simulation as text and pictures."""

import sys
from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path

from nytka.delays.distributions import DelayModel
from nytka.delays.fitting import Fit
from nytka.delays.results import DelayCause, Punctuality, Simulation, parse_delay
from nytka.errors import InputError
from nytka.formats.recorded_delays import load_delays
from nytka.model import Scenario, Timetable
from nytka.model.calendar import WEEKDAYS
from nytka.model.clock import clock, duration
from nytka_cli.output.tables import print_table

_MOST = 15
_MOST_LINES = 60


def load_laws(file: Path | None, departure: float | None, running: float | None) -> tuple[DelayModel, list[Fit]]:
    for option, share in (("--departure-share", departure), ("--running-share", running)):
        if share is not None and not 0 <= share <= 1:
            raise InputError(
                f"{share} is not a share. Give one from 0 to 1, such as 0.2 for one train in five.", option
            )
    laws, fits = load_delays(file) if file else (DelayModel(), [])
    return laws.with_shares(departure, running), fits


def _time(seconds: float) -> str:
    return duration(round(seconds))


def show(scenario: Scenario, found: Simulation, laws: DelayModel, fits: Sequence[Fit]) -> None:
    for fit in fits:
        test = (
            "too few for Pearson's test"
            if fit.p_value is None
            else f"χ² = {fit.chi_square} on {fit.degrees} degrees, p = {fit.p_value:.3f}"
        )
        used = f"an exponential law of {fit.rate:.6f} a minute" if fit.exponential else "the observed delays"
        print(
            f"{fit.kind.capitalize()}: {fit.count:,} delays, {fit.mean_minutes} min on average; {test}. Using {used}."
        )
    if found.runs:
        shares = (
            f"{laws.departure.share:.0%} of trains struck at departure, and {laws.running.share:.0%} in each section"
        )
        print(f"{found.runs:,} days under {found.policy}, with {shares}.")
        _show_many_days(scenario, found)
    else:
        _show_one_day(scenario, found)


def _show_one_day(scenario: Scenario, found: Simulation) -> None:
    late = sorted(
        ((seconds, name) for name, seconds in found.arrival_delay_s.items() if seconds), key=lambda own: -own[0]
    )
    on = f" on {found.day or WEEKDAYS[found.weekday - 1]}" if found.weekday else ""
    counts = f"{len(late)} of {len(found.arrival_delay_s)} trains end late"
    print(f"Under {found.policy}{on}, {counts}. That costs {found.delay_cost:,.2f}.")
    if late:
        print_table(
            ("Train",), ("Late at its last station",), [(name, _time(seconds)) for seconds, name in late[: 2 * _MOST]]
        )
    if lines := list(_branches(scenario, found.tree, "  ")):
        print("Who delayed whom:", *lines[:_MOST_LINES], sep="\n")
    if len(lines) > _MOST_LINES:
        print(f"  … and {len(lines) - _MOST_LINES} more, which --json lists.")


def _branches(scenario: Scenario, tree: Sequence[DelayCause], indent: str) -> Iterator[str]:
    for own in tree:
        if own.station is None or own.time is None:
            yield f"{indent}{own.train} passes on {_time(own.seconds)}"
        else:
            why = f"{own.cause}, for {own.by}" if own.by else own.cause
            place = f"{scenario.station[own.station].label}, {clock(own.time)}"
            yield f"{indent}{own.train} +{_time(own.seconds)} at {place} ({why})"
        yield from _branches(scenario, own.led_to, indent + "  " * (len(indent) < 40))


def _row(name: str, own: Punctuality) -> list[str]:
    shares = (own.within_3m, own.within_5m, own.within_15m)
    return [
        name,
        _time(own.mean_delay_s),
        *(f"{share.value:.1%} ({100 * share.low:.1f}–{100 * share.high:.1f})" for share in shares),
    ]


def _show_many_days(scenario: Scenario, found: Simulation) -> None:
    if found.punctuality is None:
        return
    parts = f"{_time(found.primary_s)} primary, {_time(found.knock_on_s)} knock-on"
    print(f"A train ends {_time(found.primary_s + found.knock_on_s)} late on average: {parts}.")
    print(f"That costs {found.delay_cost:,.0f} a day. In brackets are 95% confidence intervals.")
    headings = "Mean delay", "Within 3 min", "Within 5 min", "Within 15 min"
    print_table(("Class",), headings, [_row(*pair) for pair in (("all", found.punctuality), *found.by_class.items())])
    stations = {scenario.station[name].label: own for name, own in found.by_station.items()}
    for title, group in (("Latest trains", found.by_train), ("Latest stations", stations)):
        print_table(
            (title,),
            headings,
            [_row(*pair) for pair in sorted(group.items(), key=lambda pair: -pair[1].mean_delay_s)[:5]],
        )
    if found.tree:
        print(
            "Who delays whom most, in a day:",
            *_branches(scenario, [own.model_copy(update={"led_to": own.led_to[:3]}) for own in found.tree[:5]], "  "),
            sep="\n",
        )
    if found.fragile:
        print("\nWhere a minute more of buffer would save most:")
        rows = [
            (
                own.first,
                own.second,
                own.rule,
                scenario.station[own.station].label,
                clock(own.time),
                _time(own.buffer_s),
                _time(own.saving_s),
            )
            for own in found.fragile[:10]
        ]
        print_table(("First", "Second", "Rule", "Station"), ("Time", "Buffer now", "Saves a day"), rows)


def draw(
    scenario: Scenario,
    timetable: Timetable,
    found: Simulation,
    delays: Sequence[str],
    day: date | None,
    section: str | None,
    folder: Path,
    seed: int,
) -> None:
    from nytka.delays.propagation.event_graph import Events
    from nytka.delays.simulation import day_result, held_events, study_day, trains_with_faults
    from nytka.delays.standard_delays import standard_delays
    from nytka.diagram import delays as pictures
    from nytka.diagram.render import save_figures
    from nytka.rules import check

    events, given = Events(scenario, timetable), [parse_delay(text, set(scenario.train)) for text in delays]
    troubled = trains_with_faults(check(scenario, timetable))
    figures = {"heat": pictures.heat_map(scenario, found, section)}
    figures["accumulation"] = pictures.accumulation(
        standard_delays(events, given, day, found.policy, troubled), found.policy
    )
    if given:
        course = day_result(
            events,
            held_events(events, given),
            study_day(scenario, given, day),
            found.policy,
            troubled,
            seed=seed,
            most_days=1,
        )
        figures["late-paths"] = pictures.late_paths(course, f"{', '.join(delays)}  ·  {found.policy}", section)
    for name, figure in figures.items():
        save_figures([figure], folder / f"{name}.png")
    print(f"Wrote {', '.join(f'{name}.png' for name in figures)} in {folder}.", file=sys.stderr)
