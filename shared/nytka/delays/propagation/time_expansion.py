"""Some days of a repeating timetable on one open time axis, where each day's run of a train is a train of its own."""

from collections import defaultdict
from datetime import date, timedelta
from itertools import pairwise

from nytka.delays.propagation.event_graph import Events
from nytka.model import Anchor, Closure, Path, Scenario, Stop, Timetable, Train, TrainClass
from nytka.model.clock import DAY
from nytka.model.connections import connected_among
from nytka.model.operating_days import runs_on
from nytka.model.validation import limits
from nytka.rules.checker import paths_on_route
from nytka.rules.connections import Handover, handovers

_ANY_DAY = {"days": None, "dates": None, "except_dates": ()}
_CLOSURES_BEFORE_S = 14 * DAY
_CLOSURES_AFTER_S = 30 * DAY
_REJECTION_HOURS = 200
"""No run may be left out, so its rejection costs as much as this many hours of lateness and this many stops."""


class TimeExpansion:
    """Every run that is on the line between two times, which count from the midnight that starts `day`.

    The runs are on a dispatcher's terms: no limit on waiting or on slow running holds, and a run costs only its
    lateness and its extra stops.

    Attributes:
        scenario: A scenario that does not repeat, with one train for each run.
        planned: The runs' planned paths.
        events: The events of those paths.
        origin: For each run's id, its train's id and the number of days after `day` on which it starts.
        resolution: The time step of the original scenario.
    """

    def __init__(self, scenario: Scenario, timetable: Timetable, day: date, since: int, until: int) -> None:
        self._original, self._day, self._paths = scenario, day, timetable.by_train()
        self.resolution = scenario.resolution
        self.origin: dict[str, tuple[str, int]] = {}
        runs, paths = [], []
        for train, path in paths_on_route(scenario, timetable):
            for shift in self._day_shifts(train, path.calls[0].arrival, path.calls[-1].departure, since, until):
                run_id = self._run_id(train.id, shift)
                run_path = _shifted(path, run_id, shift) if shift else path
                paths.append(run_path)
                runs.append(self._as_run(train, run_path))
                self.origin[run_id] = train.id, shift
        self.scenario = self._network(since, until).with_trains(
            run if run.replaces in self.origin else run.model_copy(update={"replaces": None})
            for run in self._with_connections(runs)
        )
        self.planned = Timetable(paths=tuple(paths))
        self.events = Events(self.scenario, self.planned)

    def _run_id(self, train_id: str, shift: int) -> str:
        """Return the id of the train's run that starts `shift` days later, which no other train may have."""
        if not shift:
            return train_id
        run_id = f"{train_id} ({shift:+d})"
        while run_id in self._original.train:
            run_id += "'"
        return run_id

    def _network(self, since: int, until: int) -> Scenario:
        """Return the scenario without trains, with each day's closures listed one by one."""
        original = self._original
        closures = []
        for closure in original.closures:
            for shift in self._day_shifts(
                closure, closure.from_, closure.to, since - _CLOSURES_BEFORE_S, until + _CLOSURES_AFTER_S
            ):
                times = {"from_": closure.from_ + shift * DAY, "to": closure.to + shift * DAY}
                closures.append(closure.model_copy(update=_ANY_DAY | times))
        # The default time of track reuse depends on the resolution, which changes here.
        stations = [
            station.model_copy(update={"track_reuse": original.track_reuse(station)}) for station in original.stations
        ]
        return original.model_copy(
            update={
                "resolution": 1,
                "repeats_daily": False,
                "period": None,
                "trains": (),
                "closures": closures,
                "classes": _dispatching_classes(original),
                "stations": stations,
            }
        )

    def _with_connections(self, runs: list[Train]) -> list[Train]:
        """Return the runs, each of which waits for the right run of its feeder for as long as it takes."""
        by_onward_train: dict[str, list[Handover]] = defaultdict(list)
        for handover in handovers(self._original, connected_among(self._original.trains), self._paths):
            if handover.wait >= 0:
                by_onward_train[handover.pair.onward.id].append(handover)

        def connected(run: Train) -> Train:
            train_id, day = self.origin[run.id]
            connections = []
            for handover in by_onward_train[train_id]:
                feeder, terms = self._run_id(handover.pair.feeder.id, day + handover.shift), handover.pair.terms
                if feeder in self.origin:
                    changes = {"from_": feeder, "min": min(handover.wait, terms.min), "max": limits.DURATION}
                    connections.append(terms.model_copy(update=changes))
            return run.model_copy(update={"connections": tuple(connections)})

        return [connected(run) if run.connections else run for run in runs]

    def _nearest_run(self, train_id: str, time: int) -> str:
        """Return the id of the train's run whose departure is closest to the time."""
        if train_id not in self._paths or not self._original.repeats_daily:
            return train_id
        return self._run_id(train_id, round((time - self._paths[train_id].calls[0].departure) / DAY))

    def _day_shifts(self, item: Train | Closure, start: int, end: int, since: int, until: int) -> list[int]:
        """Return the days, counted from the first, on which something from `start` to `end` falls within the times."""
        if not self._original.repeats_daily:
            return [0]
        shifts = range(-((end - since) // DAY), (until - start) // DAY + 1)
        return [shift for shift in shifts if runs_on(item, self._day + timedelta(shift), self._original.period)]

    def _as_run(self, train: Train, path: Path) -> Train:
        """Return a train that is due to keep this path, but that may run late and stop anywhere."""
        calls = path.calls
        stops = {station: stop.model_copy(update={"max": None}) for station, stop in train.stops.items()}
        if train.fixed is None:
            run_times = tuple(self._original.run_times(train, index) for index in range(len(calls) - 1))
        else:
            run_times = tuple((following.arrival - call.departure, 0, 0) for call, following in pairwise(calls))
            for index, call in enumerate(calls):
                dwell, stop = call.departure - call.arrival, stops.get(call.station)
                if stop or dwell:
                    least_dwell = min(dwell, stop.min) if stop and not train.is_end(index) else dwell
                    stops[call.station] = (stop or Stop()).model_copy(update={"min": least_dwell})
        departure = calls[0].departure
        anchor = Anchor.model_construct(
            station=calls[0].station,
            event="departure",
            time=departure,
            earliest=departure,
            latest=departure + limits.DURATION,
        )
        changes = {
            "id": path.train,
            "variant_of": None,
            "replaces": train.replaces and self._nearest_run(train.replaces, departure),
            "run": run_times,
            "stops": stops,
            "anchor": anchor,
            "deadline": calls[-1].arrival,
            "extra_stops": True,
            "windows": {},
            "fixed": None,
            "max_wait": None,
        }
        return train.model_copy(update=_ANY_DAY | changes)


def _shifted(path: Path, run_id: str, days: int) -> Path:
    """Return the path under another id, a number of days later."""
    calls = tuple(
        call.model_copy(update={"arrival": call.arrival + days * DAY, "departure": call.departure + days * DAY})
        for call in path.calls
    )
    return path.model_copy(update={"train": run_id, "calls": calls})


def _dispatching_classes(scenario: Scenario) -> dict[str, TrainClass]:
    """Return the scenario's classes with only lateness and extra stops priced, and no limit on waiting."""
    highest_rate = max([1, *(rates.late_cost + rates.stop_cost for rates in scenario.classes.values())])
    changes = {
        "wait_cost": 0,
        "shift_cost": 0,
        "max_stretch_pct": None,
        "max_wait": limits.DURATION,
        "reject_cost": min(limits.COST, _REJECTION_HOURS * highest_rate),
    }
    return {
        name: rates.model_copy(update=changes | {"late_cost": rates.late_cost or 1})
        for name, rates in scenario.classes.items()
    }
