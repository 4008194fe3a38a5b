"""Planning for the least cost together with the expected cost of delays."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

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
_ORDERS_SHARE = 0.55
_TRIAL_STEPS = 6
_STEPS = 40
_CHOOSING_DAYS = 840
_JUDGING_DAYS = 2800
_SEEDS = 2**40
"""Far from those that people choose, so that `nytka simulate --seed` gives draws that planning never saw."""


@dataclass
class _Candidate:
    buffering: BufferOptimiser
    timetable: Timetable
    total: float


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
    """As `planner` plans, with delay at each train's last station priced at its `late_cost`, and every order kept.

    The method finds orders of trains under wider and wider intervals. Simulation chooses among them, and then places
    the buffers. No plan is taken that rejects more trains than the plain one.
    """
    check_options(method, time_limit, iterations, options.get("workers"), baseline)
    laws, stop = laws or DelayModel(), stop or threading.Event()
    baseline = Baseline(baseline) if isinstance(baseline, Timetable) else baseline
    if time_limit is None and iterations is None:
        time_limit = DEFAULT_TIME_LIMIT
    warm_up()
    warm_up_simulation()
    began, draws = time.monotonic(), _SEEDS + 10**6 * (seed % 2**20)

    candidates: list[_Candidate] = []

    def spent() -> float:
        return 1 if stop.is_set() else 0 if time_limit is None else (time.monotonic() - began) / max(time_limit, 1e-9)

    def judged(buffering: BufferOptimiser) -> _Candidate:
        timetable = buffering.timetable()
        moving = baseline.changes(scenario, timetable).cost if baseline else 0
        verdict = check(scenario, timetable)
        if verdict.violations:
            raise RuntimeError(
                f"Nytka's buffers made a plan that its checker faults. Please report this: {verdict.violations[0]}"
            )
        total = verdict.cost + moving + expected_cost(buffering.network, laws, _CHOOSING_DAYS, draws - 1)
        if on_progress:
            on_progress(
                Progress(
                    time.monotonic() - began,
                    min(1, spent()),
                    min([total, *(own.total for own in candidates)]),
                    len(timetable.rejected),
                    None,
                    len(candidates) + 1,
                )
            )
        return _Candidate(buffering, timetable, total)

    share = _ORDERS_SHARE / len(_MARGINS_S)
    for margin in _MARGINS_S:
        if candidates and spent() > _ORDERS_SHARE + share:
            break
        effort = {
            "time_limit": time_limit and time_limit * share,
            "iterations": iterations and iterations // len(_MARGINS_S),
        }
        timetable = planner(
            _with_margin(scenario, margin), method=method, seed=seed, baseline=baseline, stop=stop, **effort, **options
        )
        if margin:
            # Trains that found no room with the margin may still fit without it.
            timetable = plan(
                scenario, method="priority", start=timetable, baseline=baseline, keep=options.get("keep", ())
            ).model_copy(update={"planning": timetable.planning})
        if not candidates or _no_fewer(timetable, candidates[0].timetable, options.get("keep", ())):
            buffering = BufferOptimiser(scenario, spread_over_tracks(scenario, timetable), laws, baseline)
            buffering.improve(draws, lambda step: max(step / _TRIAL_STEPS, spent() >= 1))
            candidates.append(judged(buffering))
    best, so_far = min(candidates, key=lambda own: own.total), spent()
    buffering = BufferOptimiser(scenario, spread_over_tracks(scenario, best.timetable), laws, baseline)
    buffering.improve(
        draws + 1000,
        lambda step: max(
            step / _STEPS if time_limit is None else 0,
            (spent() - so_far) / max(1e-9, 0.93 - so_far) if so_far < 0.93 else 1,
        ),
    )
    best = min(best, judged(buffering), key=lambda own: own.total)
    expected = round(expected_cost(EventGraph(scenario, best.timetable), laws, _JUDGING_DAYS, draws - 2), 2)
    assert best.timetable.planning is not None
    note = {"delay_cost": expected, "bound": None, "optimal": False, "interrupted": stop.is_set()}
    return best.timetable.model_copy(update={"planning": best.timetable.planning.model_copy(update=note)})


def _no_fewer(timetable: Timetable, plain: Timetable, keep: Any) -> bool:
    return len(timetable.rejected) <= len(plain.rejected) and set(keep) & set(plain.by_train()) <= set(
        timetable.by_train()
    )


def _with_margin(scenario: Scenario, seconds: int) -> Scenario:
    if not seconds:
        return scenario

    def wider(interval: int) -> int:
        return min(limits.INTERVAL, interval + round_up(seconds, scenario.resolution))

    stations = [own.model_copy(update={"crossing": wider(own.crossing)}) for own in scenario.stations]
    segments = [own.model_copy(update={"headway": wider(own.headway)}) for own in scenario.segments]
    return (
        scenario.with_trains(())
        .model_copy(update={"stations": stations, "segments": segments})
        .with_trains(scenario.trains)
    )
