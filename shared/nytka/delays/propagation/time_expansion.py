"""Some days of a timetable on one open time axis, with each run a train of its own, on a dispatcher's terms."""

from collections import defaultdict
from datetime import date, timedelta
from itertools import pairwise

from nytka.delays.propagation.event_graph import Events
from nytka.model import Anchor, Closure, Path, Scenario, Stop, Timetable, Train
from nytka.model.clock import DAY
from nytka.model.connections import connected_among
from nytka.model.operating_days import runs_on
from nytka.model.validation import limits
from nytka.rules.checker import paths_on_route
from nytka.rules.connections import Handover, handovers

_ANY_DAY = {"days": None, "dates": None, "except_dates": ()}


class TimeExpansion:
    """It holds every run that is on the line between two times, which count from the midnight that starts `day`.

    No limit on waiting or on slow running holds, and a run costs only its lateness and its extra stops.
    """

    def __init__(self, scenario: Scenario, timetable: Timetable, day: date, since: int, until: int) -> None:
        self._whole, self._day, self._paths = scenario, day, timetable.by_train()
        self.resolution = scenario.resolution
        self.origin: dict[str, tuple[str, int]] = {}
        """For each run, its train and the day on which it starts."""
        trains, paths = [], []
        for train, path in paths_on_route(scenario, timetable):
            for shift in self._shifts(train, path.calls[0].arrival, path.calls[-1].departure, since, until):
                name = self.run_of(train.id, shift)
                calls = (
                    own.model_copy(
                        update={"arrival": own.arrival + shift * DAY, "departure": own.departure + shift * DAY}
                    )
                    for own in path.calls
                )
                paths.append(path.model_copy(update={"train": name, "calls": tuple(calls)}) if shift else path)
                trains.append(self._free(train, paths[-1]))
                self.origin[name] = train.id, shift
        trains = self._connected(trains)
        closures = [
            closure.model_copy(update=_ANY_DAY | {"from_": closure.from_ + shift * DAY, "to": closure.to + shift * DAY})
            for closure in scenario.closures
            for shift in self._shifts(closure, closure.from_, closure.to, since - 14 * DAY, until + 30 * DAY)
        ]
        rates = {"wait_cost": 0, "shift_cost": 0, "max_stretch_pct": None, "max_wait": limits.DURATION}
        # No run may be left out, so that costs more than any lateness.
        dearest = min(
            limits.COST, 200 * max([1, *(own.late_cost + own.stop_cost for own in scenario.classes.values())])
        )
        classes = {
            name: own.model_copy(update=rates | {"late_cost": own.late_cost or 1, "reject_cost": dearest})
            for name, own in scenario.classes.items()
        }
        stations = [own.model_copy(update={"track_reuse": scenario.track_reuse(own)}) for own in scenario.stations]
        fields = {"resolution": 1, "repeats_daily": False, "period": None, "trains": (), "closures": closures}
        network = scenario.model_copy(update=fields | {"classes": classes, "stations": stations})
        self.scenario = network.with_trains(
            own if own.replaces in self.origin else own.model_copy(update={"replaces": None}) for own in trains
        )
        self.planned = Timetable(paths=tuple(paths))
        self.events = Events(self.scenario, self.planned)

    def run_of(self, train: str, shift: int) -> str:
        name = f"{train} ({shift:+d})" if shift else train
        while shift and name in self._whole.train:
            name += "'"
        return name

    def _connected(self, runs: list[Train]) -> list[Train]:
        """Each run waits for its own feeder's, for as long as it takes."""
        kept: dict[str, list[Handover]] = defaultdict(list)
        for own in handovers(self._whole, connected_among(self._whole.trains), self._paths):
            kept[own.pair.onward.id] += [own] * (own.wait >= 0)

        def of(run: Train) -> Train:
            name, day = self.origin[run.id]
            feeders = ((own, self.run_of(own.pair.feeder.id, day + own.shift)) for own in kept[name])
            connections = tuple(
                own.pair.terms.model_copy(
                    update={"from_": feeder, "min": min(own.wait, own.pair.terms.min), "max": limits.DURATION}
                )
                for own, feeder in feeders
                if feeder in self.origin
            )
            return run.model_copy(update={"connections": connections})

        return [of(run) if run.connections else run for run in runs]

    def _nearest_run(self, train: str, time: int) -> str:
        leaves = self._paths[train].calls[0].departure if train in self._paths and self._whole.repeats_daily else time
        return self.run_of(train, round((time - leaves) / DAY))

    def _shifts(self, thing: Train | Closure, first: int, last: int, since: int, until: int) -> list[int]:
        if not self._whole.repeats_daily:
            return [0]
        shifts = range(-((last - since) // DAY), (until - first) // DAY + 1)
        return [shift for shift in shifts if runs_on(thing, self._day + timedelta(shift), self._whole.period)]

    def _free(self, train: Train, path: Path) -> Train:
        calls, stops = path.calls, {name: stop.model_copy(update={"max": None}) for name, stop in train.stops.items()}
        if train.fixed is None:
            run = tuple(self._whole.run_times(train, index) for index in range(len(calls) - 1))
        else:
            run = tuple((there.arrival - here.departure, 0, 0) for here, there in pairwise(calls))
            for index, call in enumerate(calls):
                dwell, stop = call.departure - call.arrival, stops.get(call.station)
                if stop or dwell:
                    least = min(dwell, stop.min) if stop and not train.is_end(index) else dwell
                    stops[call.station] = (stop or Stop()).model_copy(update={"min": least})
        leaves = calls[0].departure
        anchor = Anchor.model_construct(
            station=calls[0].station, event="departure", time=leaves, earliest=leaves, latest=leaves + limits.DURATION
        )
        terms = {
            "run": run,
            "stops": stops,
            "anchor": anchor,
            "deadline": calls[-1].arrival,
            "extra_stops": True,
            "windows": {},
        }
        names = {
            "id": path.train,
            "variant_of": None,
            "replaces": train.replaces and self._nearest_run(train.replaces, leaves),
        }
        return train.model_copy(update=_ANY_DAY | terms | names | {"fixed": None, "max_wait": None})
