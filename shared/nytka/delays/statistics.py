"""Adding days up, in memory that does not grow with them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import stdtrit

from nytka.delays.propagation.event_graph import Array, Events
from nytka.delays.propagation.monte_carlo import delay_rates
from nytka.delays.results import Punctuality, Share
from nytka.model.clock import HOUR

_LIMITS = (180, 300, 900)
_MOST_HOURS = 24 * 14


class _Groups:
    """Sums for some groups of arrivals. Days within a spell affect each other, so errors come from whole spells."""

    def __init__(self, names: Sequence[str], events: Array, groups: Array) -> None:
        self._names, self._events, self._groups = names, events, groups
        self._count, self._delay, self._count_squared = np.zeros((3, len(names)))
        self._late, self._late_squared, self._product = np.zeros((3, len(_LIMITS), len(names)))

    def _sum(self, values: Array) -> Array:
        return np.bincount(self._groups, values[self._events], len(self._names))

    def add(self, counts: Array, seconds: Array, late: Sequence[Array]) -> None:
        count, missed = self._sum(counts), np.array([self._sum(own) for own in late])
        self._count += count
        self._count_squared += count**2
        self._delay += self._sum(seconds)
        self._late += missed
        self._late_squared += missed**2
        self._product += missed * count

    def punctualities(self, spells: int, random: bool) -> dict[str, Punctuality]:
        count = np.maximum(self._count, 1)
        late = self._late / count
        scatter = self._late_squared - 2 * late * self._product + late**2 * self._count_squared
        variance = scatter * spells / max(1, spells - 1) / count**2
        # Wilson's interval, on the number of independent arrivals that would scatter as much.
        worth = np.where(variance > 1e-18, np.minimum(count, late * (1 - late) / np.maximum(variance, 1e-18)), count)
        worth, score = (worth, float(stdtrit(spells - 1, 0.975))) if spells > 1 else (np.ones_like(worth), 1.96)
        pull = score**2 / worth * random
        middle, half = (1 - late + pull / 2) / (1 + pull), np.sqrt(pull * late * (1 - late) + pull**2 / 4) / (1 + pull)
        shares = np.clip([1 - late, middle - half, middle + half], 0, 1).round(4).transpose(2, 1, 0).tolist()
        found = {}
        for name, arrivals, seconds, own in zip(self._names, self._count, self._delay, shares, strict=True):
            if arrivals:
                three, five, fifteen = (Share(value=value, low=low, high=high) for value, low, high in own)
                mean = round(seconds / arrivals, 1)
                found[name] = Punctuality(
                    arrivals=int(arrivals), mean_delay_s=mean, within_3m=three, within_5m=five, within_15m=fifteen
                )
        return found


class DelayStatistics:
    def __init__(self, events: Events) -> None:
        self._events, scenario, finals = events, events.scenario, events.finals
        self._days = self._spells = self._primary = 0
        self._counts, self._seconds = np.zeros((2, len(events.times)))
        stations, classes = (
            {name: number for number, name in enumerate(names)} for names in (scenario.station, scenario.classes)
        )
        self._stations = np.repeat([stations[name] for train, _ in events.paths for name in train.route], 2).astype(
            np.int64
        )
        arrivals = np.setdiff1d(np.arange(0, len(events.times), 2), events.firsts)
        kinds = np.array([classes[train.class_] for train, _ in events.paths], np.int64)
        self._groups = {
            "all": _Groups([""], finals, np.zeros(len(finals), np.int64)),
            "by_train": _Groups(list(events.number), finals, np.arange(len(finals))),
            "by_class": _Groups(list(classes), finals, kinds),
            "by_station": _Groups(list(stations), arrivals, self._stations[arrivals]),
        }

    def add(self, runs: Array, delays: Array, alone: Array) -> None:
        """A spell, as [day, train] and twice [day, event]."""
        counts, seconds, finals = runs.sum(0)[self._events.trains], delays.sum(0), self._events.finals
        late = [(delays > limit).sum(0, np.int32) for limit in _LIMITS]
        for groups in self._groups.values():
            groups.add(counts, seconds, late)
        self._counts += counts
        self._seconds += seconds
        self._primary += int(np.minimum(alone[:, finals], delays[:, finals]).sum())
        self._days, self._spells = self._days + len(runs), self._spells + 1

    def figures(self, random: bool) -> dict[str, Any]:
        """As fields of a `Simulation`."""
        found: dict[str, Any] = {name: own.punctualities(self._spells, random) for name, own in self._groups.items()}
        seconds, runs = self._seconds[self._events.finals], max(1, self._counts[self._events.finals].sum())
        return {
            "punctuality": found.pop("all").get(""),
            "arrival_delay_s": {name: own.mean_delay_s for name, own in found["by_train"].items()},
            "primary_s": round(self._primary / runs, 1),
            "knock_on_s": round((seconds.sum() - self._primary) / runs, 1),
            "delay_cost": round(float(seconds @ delay_rates(self._events)) / max(1, self._days), 2),
            **found,
            **self._heat(),
        }

    def _heat(self) -> dict[str, Any]:
        hours, scenario = self._events.times // HOUR, self._events.scenario
        first = 0 if scenario.repeats_daily or not len(hours) else int(hours.min())
        hours = hours % 24 if scenario.repeats_daily else np.minimum(hours - first, _MOST_HOURS - 1)
        width = 24 if scenario.repeats_daily else int(hours.max(initial=0)) + 1
        cells, size = self._stations * width + hours, len(scenario.stations) * width
        counts, seconds = (
            np.bincount(cells, own, size).reshape(-1, width).tolist() for own in (self._counts, self._seconds)
        )
        rows = zip(scenario.station, counts, seconds, strict=True)
        heat = {
            name: [round(total / count) if count else None for count, total in zip(*row, strict=True)]
            for name, *row in rows
        }
        return {"heat": heat, "heat_from": first * HOUR}
