"""Simulating a timetable."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date, timedelta
from typing import get_args

import numpy as np

from nytka.delays import attribution
from nytka.delays.dates import dates_of, first_day_of, operating_matrix
from nytka.delays.distributions import DelayModel
from nytka.delays.one_day import DayResult, run_day
from nytka.delays.propagation.event_graph import EventGraph, Events
from nytka.delays.propagation.monte_carlo import MonteCarlo, PrimaryDelaySampler, warm_up
from nytka.delays.results import MOST_RUNS, Delay, Policy, Simulation, parse_delay
from nytka.delays.statistics import DelayStatistics
from nytka.errors import InputError, unknown_name_message, warn
from nytka.model import Scenario, Timetable
from nytka.model.clock import HOUR
from nytka.model.operating_days import runs_on
from nytka.model.routes import find_station
from nytka.rules import Verdict, check

_DISPATCHERS_PATIENCE_S = HOUR // 2


def simulate(
    scenario: Scenario,
    timetable: Timetable,
    delays: Iterable[Delay | str] = (),
    *,
    runs: int | None = None,
    policy: Policy = "keep-order",
    laws: DelayModel | None = None,
    seed: int = 0,
    day: date | None = None,
    on_progress: Callable[[float], None] | None = None,
) -> Simulation:
    """One day with the given `delays`, each as in "2@C=35m"; or so many `runs`, with random delays as well.

    `day` is the date on which the delayed trains start: by default, the first on which they all do. With `runs` it is
    the only date that is measured. `on_progress` is told the share that is done, and may raise to end the work.
    """
    check_options(runs, policy)
    events = Events(scenario, timetable)
    given = [parse_delay(own, set(scenario.train)) if isinstance(own, str) else own for own in delays]
    holds, verdict = held_events(events, given), check(scenario, timetable)
    if verdict.violations:
        warn(f"The timetable has {len(verdict.violations)} violations, taken as planned. `nytka check` lists them.")
    troubled = trains_with_faults(verdict)
    warm_up()
    if runs is None:
        return _one_day(events, holds, study_day(scenario, given, day), policy, troubled, seed)
    laws, report = laws or DelayModel(), on_progress or (lambda _: None)
    if policy == "keep-order":
        return _many_days(MonteCarlo(EventGraph(scenario, timetable), laws, runs, day, holds), seed, day, report)
    tally, strikes, chance = (
        DelayStatistics(events),
        PrimaryDelaySampler(events, laws),
        np.random.default_rng(seed % 2**64),
    )
    first, count = dates_of(scenario, day)
    for done, step in enumerate(np.resize(chance.permutation(count), runs).tolist(), 1):
        own = strikes.draw_day(chance)
        for event, seconds in holds.items():
            own[0][event] = max(own[0][event], seconds)
        course = run_day(
            events, first + timedelta(step), own, policy, troubled, _DISPATCHERS_PATIENCE_S, seed, most_days=1
        )
        ran, late, alone = course.worst_runs(events)
        ran &= operating_matrix(scenario, [train for train, _ in events.paths], first + timedelta(step), 1)
        tally.add(ran, late * ran[:, events.trains], alone)
        report(done / runs)
    return Simulation(policy=policy, runs=runs, day=day, **tally.figures(random=True))


def trains_with_faults(verdict: Verdict) -> set[str]:
    return {name for fault in (*verdict.violations, *verdict.inherited) for name in fault.trains}


def check_options(runs: int | None, policy: str) -> None:
    if policy not in get_args(Policy):
        raise InputError(unknown_name_message("policy", policy, get_args(Policy)))
    if runs is not None and not 1 <= runs <= MOST_RUNS[policy]:
        raise InputError(f"the number of runs is {runs}. Give one from 1 to {MOST_RUNS[policy]:,} for {policy}.")


def held_events(events: Events, delays: Sequence[Delay]) -> dict[int, int]:
    """Raises InputError for a train or a station that is not there."""
    scenario, holds = events.scenario, dict[int, int]()
    for delay in delays:
        if delay.train not in scenario.train:
            raise InputError(unknown_name_message("train", delay.train, scenario.train))
        if delay.train not in events.number:
            raise InputError(
                f"train {delay.train} has no path in this timetable, so it cannot be late. Choose another."
            )
        route, station = scenario.train[delay.train].route, find_station(scenario, delay.station)
        if station not in route[:-1]:
            cause = "ends its run at" if station == route[-1] else "does not call at"
            names = [scenario.station[name].label for name in (station, route[0], route[-2])]
            raise InputError(f"train {delay.train} {cause} {names[0]}. Choose a station from {names[1]} to {names[2]}.")
        event = int(events.firsts[events.number[delay.train]]) + 2 * route.index(station) + 1
        holds[event] = max(holds.get(event, 0), delay.seconds)
    return holds


def study_day(scenario: Scenario, delays: Sequence[Delay], day: date | None) -> date:
    trains = [scenario.train[name] for name in dict.fromkeys(delay.train for delay in delays)]
    if day is None:
        return first_day_of(scenario, trains)
    dates_of(scenario, day)
    if absent := [train.id for train in trains if not runs_on(train, day, scenario.period)]:
        raise InputError(f"train {absent[0]} does not start on {day}. Choose another day.")
    return day


def day_result(
    events: Events, holds: dict[int, int], day: date, policy: Policy, troubled: Iterable[str] = (), **options: int
) -> DayResult:
    primaries = np.zeros((2, len(events.times)), np.int32)
    primaries[0, list(holds)] = list(holds.values())
    return run_day(events, day, (primaries[0], primaries[1]), policy, set(troubled), **options)


def _one_day(
    events: Events, holds: dict[int, int], day: date, policy: Policy, troubled: set[str], seed: int
) -> Simulation:
    course, tally = day_result(events, holds, day, policy, troubled, seed=seed), DelayStatistics(events)
    tally.add(*course.worst_runs(events))
    figures, scenario = tally.figures(random=False), events.scenario
    figures["arrival_delay_s"] = dict.fromkeys(events.number, 0) | figures["arrival_delay_s"]
    things = (*scenario.trains, *scenario.closures)
    dated = scenario.period or any(own.named_dates for own in things)
    return Simulation(
        policy=policy,
        day=day if dated else None,
        weekday=day.isoweekday() if dated or any(own.days for own in things) else None,
        tree=attribution.tree_of_a_day(course),
        accumulation=tuple(attribution.accumulation(course)),
        late_runs=tuple(course.late_runs()),
        **figures,
    )


def _many_days(days: MonteCarlo, seed: int, day: date | None, report: Callable[[float], None]) -> Simulation:
    network, tally, done = days.network, DelayStatistics(days.network), 0
    sums = days.new_sums(np.ones(len(network.paths)))
    for spell in days.batches(seed, sums, in_full=True):
        tally.add(*spell)
        report((done := done + len(spell.delays)) / days.count)
    return Simulation(
        policy="keep-order",
        runs=days.count,
        day=day,
        tree=attribution.tree_of_many_days(network, sums.passed_on / days.count),
        fragile=attribution.fragile(network, sums.tied / days.count),
        **tally.figures(random=True),
    )
