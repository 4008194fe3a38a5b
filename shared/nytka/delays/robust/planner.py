"""Planning for the least sum of a timetable's cost and the expected cost of its delays."""

import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from nytka.delays.dates import FORECAST_DAYS
from nytka.delays.distributions import DelayModel
from nytka.delays.propagation.event_graph import EventGraph
from nytka.delays.propagation.monte_carlo import expected_cost
from nytka.delays.propagation.monte_carlo import warm_up as warm_up_simulation
from nytka.delays.robust.buffers import BufferOptimiser
from nytka.delays.robust.track_spreading import spread_over_tracks
from nytka.model import Scenario, Timetable
from nytka.model.clock import round_up
from nytka.model.validation import limits
from nytka.paths.baseline import Baseline
from nytka.rules import check
from nytka.search.budget import Progress
from nytka.search.planner import DEFAULT_TIME_LIMIT, Method, check_options, plan, warm_up

_MARGINS_S = (0, 180, 420)
"""What is added to the intervals between trains, for each candidate order."""
_ORDERS_SHARE = 0.55
"""The share of the time that goes to planning the candidate orders."""
_BUFFERS_END_SHARE = 0.93
"""The share of the time by which the buffers are placed. The rest is for the last simulations."""
_TRIAL_STEPS = 6
_FINAL_STEPS = 40
_REPORTED_DAYS = 2800
_FIRST_SEED = 2**40
"""This is far from the seeds that people choose, so that `nytka simulate` gives draws that planning never saw."""


class _ScoredPlan(NamedTuple):
    timetable: Timetable
    total_cost: float
    """The cost of the plan, of its moves from the baseline, and of its expected delays."""


@dataclass
class _RobustSearch:
    """The state of one call of `plan_robustly`: its clock, its seeds and the plans that it has scored."""

    scenario: Scenario
    delay_model: DelayModel
    baseline: Baseline | None
    time_limit: float | None
    stop: threading.Event
    on_progress: Callable[[Progress], None] | None
    base_seed: int
    """Each use of random delays takes a seed of its own near this one."""
    started: float = field(default_factory=time.monotonic)
    plans: list[_ScoredPlan] = field(default_factory=list)

    def time_spent(self) -> float:
        """Return the share of the time limit that is spent: 1 once the search is stopped, and 0 with no limit."""
        if self.stop.is_set():
            return 1
        if self.time_limit is None:
            return 0
        return (time.monotonic() - self.started) / max(self.time_limit, 1e-9)

    def best(self) -> Timetable:
        """Return the plan with the least total cost so far."""
        return min(self.plans, key=lambda scored: scored.total_cost).timetable

    def try_order(self, timetable: Timetable) -> None:
        """Give a candidate order a few steps of buffers, and score it."""
        self._add_buffers(timetable, self.base_seed, lambda step: 1 if self.time_spent() >= 1 else step / _TRIAL_STEPS)

    def refine_best(self) -> None:
        """Spend the remaining effort on the buffers of the best plan, and score the result."""
        spent_before = self.time_spent()

        def effort_spent(step: int) -> float:
            if spent_before >= _BUFFERS_END_SHARE:
                return 1
            by_time = (self.time_spent() - spent_before) / max(1e-9, _BUFFERS_END_SHARE - spent_before)
            return max(step / _FINAL_STEPS if self.time_limit is None else 0, by_time)

        self._add_buffers(self.best(), self.base_seed + 1000, effort_spent)

    def reported_delay_cost(self, timetable: Timetable) -> float:
        """Return a plan's expected cost of delay, on draws that played no part in choosing it."""
        graph = EventGraph(self.scenario, timetable)
        return round(expected_cost(graph, self.delay_model, _REPORTED_DAYS, self.base_seed - 2), 2)

    def _add_buffers(self, timetable: Timetable, seed: int, effort_spent: Callable[[int], float]) -> None:
        """Spread a plan over tracks, place its buffers, and add the result to the scored plans."""
        scenario = self.scenario
        optimiser = BufferOptimiser(scenario, spread_over_tracks(scenario, timetable), self.delay_model, self.baseline)
        optimiser.improve(seed, effort_spent)
        buffered = optimiser.timetable()
        move_cost = self.baseline.changes(scenario, buffered).cost if self.baseline else 0
        verdict = check(scenario, buffered)
        if verdict.violations:
            raise RuntimeError(
                f"Nytka's buffers made a plan that its checker faults. Please report this: {verdict.violations[0]}"
            )
        delay_cost = expected_cost(optimiser.graph, self.delay_model, FORECAST_DAYS, self.base_seed - 1)
        self.plans.append(_ScoredPlan(buffered, verdict.cost + move_cost + delay_cost))
        if self.on_progress:
            self.on_progress(
                Progress(
                    seconds=time.monotonic() - self.started,
                    done=min(1, self.time_spent()),
                    cost=min(scored.total_cost for scored in self.plans),
                    rejected=len(buffered.rejected),
                    iterations=len(self.plans),
                )
            )


def plan_robustly(
    scenario: Scenario,
    *,
    laws: DelayModel | None = None,
    planner: Callable[..., Timetable] = plan,
    method: Method = "search",
    time_limit: float | None = None,
    seed: int = 0,
    iterations: int | None = None,
    baseline: Baseline | Timetable | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
    **options: Any,
) -> Timetable:
    """Plan a timetable for the least sum of its cost and the expected cost of its delays.

    Delay at each train's last station is priced at its class's `late_cost`, with every order of trains kept. The
    planner finds orders of trains under wider and wider intervals. Simulation chooses among them, and then places the
    buffers. No plan is taken that rejects more trains than the plain one.

    Args:
        scenario: The network and its trains.
        laws: The distributions of primary delays.
        planner: The function that finds each order, such as `plan` or `plan_by_sections`.
        method: The planner's method.
        time_limit: The seconds for the whole work. If neither this nor `iterations` is given, `plan`'s default holds.
        seed: The seed of the search and of the random delays.
        iterations: The number of search moves, which is shared among the orders.
        baseline: An earlier timetable, from which moving a train has a price.
        on_progress: A function that is called after each plan is scored.
        stop: An event that ends the work early, with the best plan so far.
        **options: Further arguments of the planner, such as `workers` and `keep`.

    Returns:
        The timetable, with the expected cost of a day's delays in `planning.delay_cost`.
    """
    check_options(method, time_limit, iterations, options.get("workers"), baseline)
    stop, keep = stop or threading.Event(), options.get("keep", ())
    baseline = Baseline(baseline) if isinstance(baseline, Timetable) else baseline
    if time_limit is None and iterations is None:
        time_limit = DEFAULT_TIME_LIMIT
    warm_up()
    warm_up_simulation()
    base_seed = _FIRST_SEED + 10**6 * (seed % 2**20)
    search = _RobustSearch(scenario, laws or DelayModel(), baseline, time_limit, stop, on_progress, base_seed)
    share_per_order = _ORDERS_SHARE / len(_MARGINS_S)
    for margin in _MARGINS_S:
        if search.plans and search.time_spent() > _ORDERS_SHARE + share_per_order:
            break
        timetable = planner(
            _with_margin(scenario, margin),
            method=method,
            seed=seed,
            baseline=baseline,
            stop=stop,
            time_limit=time_limit and time_limit * share_per_order,
            iterations=iterations and iterations // len(_MARGINS_S),
            **options,
        )
        if margin:
            # Trains that found no room with the margin may still fit without it.
            refilled = plan(scenario, method="priority", start=timetable, baseline=baseline, keep=keep)
            timetable = refilled.model_copy(update={"planning": timetable.planning})
        if not search.plans or _rejects_no_more(timetable, search.plans[0].timetable, keep):
            search.try_order(timetable)
    search.refine_best()
    best = search.best()
    delay_cost = search.reported_delay_cost(best)
    assert best.planning is not None
    summary = {"delay_cost": delay_cost, "bound": None, "optimal": False, "interrupted": stop.is_set()}
    return best.model_copy(update={"planning": best.planning.model_copy(update=summary)})


def _rejects_no_more(timetable: Timetable, plain: Timetable, keep: Iterable[str]) -> bool:
    """Tell whether a plan rejects no more trains than the plain one, and has each train of it that must be kept."""
    required = set(keep) & set(plain.by_train())
    return len(timetable.rejected) <= len(plain.rejected) and required.issubset(timetable.by_train())


def _with_margin(scenario: Scenario, seconds: int) -> Scenario:
    """Return the scenario with every crossing interval and headway longer by the given seconds."""
    if not seconds:
        return scenario

    def widened(interval: int) -> int:
        return min(limits.INTERVAL, interval + round_up(seconds, scenario.resolution))

    stations = [station.model_copy(update={"crossing": widened(station.crossing)}) for station in scenario.stations]
    segments = [segment.model_copy(update={"headway": widened(segment.headway)}) for segment in scenario.segments]
    network = scenario.with_trains(()).model_copy(update={"stations": stations, "segments": segments})
    return network.with_trains(scenario.trains)
