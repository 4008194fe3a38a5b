"""Simulating how delay spreads through a timetable, on one day or on many."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date, timedelta
from typing import get_args

import numpy as np

from nytka.delays import attribution
from nytka.delays.dates import dates_of, first_common_day, operating_matrix, require_day_in_timetable
from nytka.delays.distributions import DelayModel
from nytka.delays.one_day import MAX_DAYS, DayResult, run_day
from nytka.delays.propagation.event_graph import EventGraph, Events
from nytka.delays.propagation.monte_carlo import BatchResult, MonteCarlo, warm_up
from nytka.delays.propagation.sampling import PrimaryDelays, PrimaryDelaySampler
from nytka.delays.results import MAX_RUNS, Delay, Policy, Simulation, parse_delay
from nytka.delays.statistics import DelayStatistics
from nytka.errors import InputError, unknown_name_message, warn
from nytka.messages import Message, message, nouns, plural_message
from nytka.model import Scenario, Timetable, Train
from nytka.model.clock import HOUR
from nytka.model.operating_days import runs_on
from nytka.model.routes import find_station
from nytka.rules import Verdict, check

_DISPATCHER_PATIENCE_S = HOUR // 2
"""On a day with random delays, a dispatcher collects them for this long before planning again."""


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
    """Simulate one day with given delays, or many days with random delays as well.

    Args:
        scenario: The network and its trains.
        timetable: The planned paths.
        delays: The departures to hold, each as a `Delay` or as text such as "2@C=35m".
        runs: The number of days to simulate with random delays. By default there is one day, with none.
        policy: "keep-order" keeps the planned order of trains, and "redispatch" plans again after each delay.
        laws: The distributions of the random delays.
        seed: The seed of the random delays and of the dispatcher's search.
        day: The date on which the delayed trains start; by default, the first on which they all do. With `runs`, it
            is the only date that is measured.
        on_progress: A function that is told the share of the work that is done. It may raise to end the work.

    Raises:
        InputError: An option or a delay does not suit the timetable.
    """
    check_options(runs, policy)
    events = Events(scenario, timetable)
    given = [parse_delay(delay, set(scenario.train)) if isinstance(delay, str) else delay for delay in delays]
    holds = held_events(events, given)
    verdict = check(scenario, timetable)
    if verdict.violations:
        warn(
            plural_message(
                "delays.timetable_has_violations",
                "The timetable has {count} violations, taken as planned. `nytka check` lists them.",
                "The timetable has {count} violations, taken as planned. `nytka check` lists them.",
                count=len(verdict.violations),
            )
        )
    faulty_trains = trains_with_faults(verdict)
    warm_up()
    if runs is None:
        return _simulate_one_day(events, holds, study_day(scenario, given, day), policy, faulty_trains, seed)
    delay_model, report = laws or DelayModel(), on_progress or (lambda _: None)
    if policy == "keep-order":
        monte_carlo = MonteCarlo(EventGraph(scenario, timetable), delay_model, runs, day, holds)
        return _simulate_keeping_order(monte_carlo, seed, day, report)
    statistics = DelayStatistics(events)
    for done, batch in enumerate(_redispatched_days(events, holds, delay_model, runs, day, faulty_trains, seed), 1):
        statistics.add(batch)
        report(done / runs)
    return Simulation(policy=policy, runs=runs, day=day, **statistics.simulation_fields(is_random=True))


def trains_with_faults(verdict: Verdict) -> set[str]:
    """Return the ids of the trains that are in any violation or inherited fault."""
    return {train_id for fault in (*verdict.violations, *verdict.inherited) for train_id in fault.trains}


def check_options(runs: int | None, policy: str) -> None:
    """Raise `InputError` if the policy is unknown, or does not allow that number of runs."""
    if policy not in get_args(Policy):
        raise InputError(unknown_name_message(message("noun.policy", "policy"), policy, get_args(Policy)))
    if runs is not None and not 1 <= runs <= MAX_RUNS[policy]:
        raise InputError(
            message(
                "delays.runs_out_of_range",
                "the number of runs is {runs}. Give one from 1 to {limit:,} for {policy}.",
                runs=runs,
                limit=MAX_RUNS[policy],
                policy=policy,
            )
        )


def held_events(events: Events, delays: Sequence[Delay]) -> dict[int, int]:
    """Return the seconds for which the delays hold each departure, by its event.

    Raises:
        InputError: A delay names a train that has no path, or a station that the train does not depart from.
    """
    scenario, holds = events.scenario, dict[int, int]()
    for delay in delays:
        if delay.train not in scenario.train:
            raise InputError(unknown_name_message(nouns.TRAIN, delay.train, scenario.train))
        if delay.train not in events.number:
            raise InputError(
                message(
                    "delays.train_has_no_path",
                    "train {train} has no path in this timetable, so it cannot be late. Choose another.",
                    train=delay.train,
                )
            )
        train, station = scenario.train[delay.train], find_station(scenario, delay.station)
        if station not in train.route[:-1]:
            raise InputError(_no_departure_message(scenario, train, station))
        event = events.departure(train.id, train.route.index(station))
        holds[event] = max(holds.get(event, 0), delay.seconds)
    return holds


def _no_departure_message(scenario: Scenario, train: Train, station: str) -> Message:
    label, first, last = (scenario.station[name].label for name in (station, train.route[0], train.route[-2]))
    if station == train.route[-1]:
        return message(
            "delays.train_ends_there",
            "train {train} ends its run at {station}. Choose a station from {first} to {last}.",
            train=train.id,
            station=label,
            first=first,
            last=last,
        )
    return message(
        "delays.train_does_not_call",
        "train {train} does not call at {station}. Choose a station from {first} to {last}.",
        train=train.id,
        station=label,
        first=first,
        last=last,
    )


def study_day(scenario: Scenario, delays: Sequence[Delay], day: date | None) -> date:
    """Return the date to simulate: the given one, or else the first on which all the delayed trains start.

    Raises:
        InputError: The delayed trains do not all start on the given date, or on any.
    """
    trains = [scenario.train[train_id] for train_id in dict.fromkeys(delay.train for delay in delays)]
    if day is None:
        return first_common_day(scenario, trains)
    require_day_in_timetable(scenario, day)
    for train in trains:
        if not runs_on(train, day, scenario.period):
            raise InputError(
                message(
                    "delays.train_does_not_start",
                    "train {train} does not start on {day}. Choose another day.",
                    train=train.id,
                    day=day,
                )
            )
    return day


def day_result(
    events: Events,
    holds: dict[int, int],
    day: date,
    policy: Policy,
    faulty_trains: Iterable[str] = (),
    *,
    seed: int = 0,
    max_days: int = MAX_DAYS,
) -> DayResult:
    """Simulate a day on which only some departures are held.

    Args:
        events: The timetable's events.
        holds: The result of `held_events`.
        day: The date on which the held trains start.
        policy: Whether trains keep their order or are dispatched again.
        faulty_trains: The result of `trains_with_faults`.
        seed: The seed of the dispatcher's search.
        max_days: How many days to simulate at most while delay lasts.
    """
    primaries = PrimaryDelays(*np.zeros((2, len(events.times)), np.int32))
    primaries.holds[list(holds)] = list(holds.values())
    return run_day(events, day, primaries, policy, set(faulty_trains), seed=seed, max_days=max_days)


def _simulate_one_day(
    events: Events, holds: dict[int, int], day: date, policy: Policy, faulty_trains: set[str], seed: int
) -> Simulation:
    """Simulate one day with the given holds alone, and report each late run."""
    scenario = events.scenario
    result = day_result(events, holds, day, policy, faulty_trains, seed=seed)
    statistics = DelayStatistics(events)
    statistics.add(result.worst_runs(events))
    fields = statistics.simulation_fields(is_random=False)
    fields["arrival_delay_s"] = dict.fromkeys(events.number, 0) | fields["arrival_delay_s"]
    calendars = (*scenario.trains, *scenario.closures)
    date_matters = scenario.period or any(calendar.named_dates for calendar in calendars)
    weekday_matters = date_matters or any(calendar.days for calendar in calendars)
    return Simulation(
        policy=policy,
        day=day if date_matters else None,
        weekday=day.isoweekday() if weekday_matters else None,
        tree=attribution.causes_of_one_day(result),
        accumulation=tuple(attribution.accumulation(result)),
        late_runs=tuple(result.late_runs()),
        **fields,
    )


def _simulate_keeping_order(
    monte_carlo: MonteCarlo, seed: int, day: date | None, report: Callable[[float], None]
) -> Simulation:
    """Simulate many days with every order kept, and report where delay passes between trains."""
    graph, runs = monte_carlo.graph, monte_carlo.sample_count
    statistics = DelayStatistics(graph)
    sums = monte_carlo.new_sensitivities(np.ones(len(graph.paths)))
    done = 0
    for batch in monte_carlo.batches(seed, sums, detailed=True):
        statistics.add(batch)
        done += len(batch.delays)
        report(done / runs)
    return Simulation(
        policy="keep-order",
        runs=runs,
        day=day,
        tree=attribution.causes_of_many_days(graph, sums.passed_on / runs),
        fragile=attribution.critical_buffers(graph, sums.by_precedence / runs),
        **statistics.simulation_fields(is_random=True),
    )


def _redispatched_days(
    events: Events,
    holds: dict[int, int],
    delay_model: DelayModel,
    runs: int,
    day: date | None,
    faulty_trains: set[str],
    seed: int,
) -> Iterator[BatchResult]:
    """Simulate many days under a dispatcher, and yield each as a batch of its own."""
    scenario, trains = events.scenario, [train for train, _ in events.paths]
    sampler, rng = PrimaryDelaySampler(events, delay_model), np.random.default_rng(seed % 2**64)
    first_date, date_count = dates_of(scenario, day)
    for offset in np.resize(rng.permutation(date_count), runs).tolist():
        today = first_date + timedelta(offset)
        primaries = sampler.draw_day(rng)
        for event, seconds in holds.items():
            primaries.holds[event] = max(primaries.holds[event], seconds)
        result = run_day(
            events, today, primaries, "redispatch", faulty_trains, _DISPATCHER_PATIENCE_S, seed, max_days=1
        )
        worst = result.worst_runs(events)
        running = worst.running & operating_matrix(scenario, trains, today, 1)
        yield BatchResult(running, np.where(running[:, events.trains], worst.delays, 0), worst.unimpeded)
