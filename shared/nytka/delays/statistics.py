"""The statistics of simulated days, kept as running sums so that memory does not grow with their number."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import stdtrit

from nytka.delays.propagation.event_graph import Array, Events
from nytka.delays.propagation.monte_carlo import BatchResult, delay_rates
from nytka.delays.results import Punctuality, Share
from nytka.model.clock import HOUR

_THRESHOLDS_S = (180, 300, 900)
_MAX_HEAT_HOURS = 24 * 14
_UPPER_QUANTILE = 0.975
"""The upper end of a two-sided confidence interval of 95%."""
_NORMAL_SCORE = 1.96
_NEGLIGIBLE_VARIANCE = 1e-18


class _GroupSums:
    """The sums from which the punctuality of some groups of arrivals follows.

    Arrivals affect each other, so the confidence intervals come from the scatter between whole batches.

    Args:
        names: The name of each group.
        arrivals: The events that count.
        groups: The number of each of those events' group.
    """

    def __init__(self, names: Sequence[str], arrivals: Array, groups: Array) -> None:
        self._names, self._arrivals, self._groups = names, arrivals, groups
        self._count, self._delay, self._count_squared = np.zeros((3, len(names)))
        self._late, self._late_squared, self._late_by_count = np.zeros((3, len(_THRESHOLDS_S), len(names)))

    def _sum_by_group(self, by_event: Array) -> Array:
        return np.bincount(self._groups, by_event[self._arrivals], len(self._names))

    def add(self, counts: Array, seconds: Array, late_counts: Sequence[Array]) -> None:
        """Add a batch: how often each event happened, its total delay, and how often it missed each threshold."""
        count = self._sum_by_group(counts)
        late = np.array([self._sum_by_group(by_event) for by_event in late_counts])
        self._count += count
        self._count_squared += count**2
        self._delay += self._sum_by_group(seconds)
        self._late += late
        self._late_squared += late**2
        self._late_by_count += late * count

    def punctualities(self, batches: int, is_random: bool) -> dict[str, Punctuality]:
        """Return the punctuality of each group that had any arrivals."""
        punctualities = {}
        all_shares = self._shares(batches, is_random).transpose(2, 1, 0).tolist()
        for name, arrivals, seconds, shares in zip(self._names, self._count, self._delay, all_shares, strict=True):
            if arrivals:
                within_3m, within_5m, within_15m = (
                    Share(value=value, low=low, high=high) for value, low, high in shares
                )
                punctualities[name] = Punctuality(
                    arrivals=int(arrivals),
                    mean_delay_s=round(seconds / arrivals, 1),
                    within_3m=within_3m,
                    within_5m=within_5m,
                    within_15m=within_15m,
                )
        return punctualities

    def _shares(self, batches: int, is_random: bool) -> Array:
        """Return the punctual share, its lower bound and its upper bound, each by [threshold, group].

        The bounds are Wilson's, for the number of independent arrivals that would scatter as much as these do.
        """
        count = np.maximum(self._count, 1)
        late = self._late / count
        if batches > 1:
            scatter = self._late_squared - 2 * late * self._late_by_count + late**2 * self._count_squared
            variance = scatter * batches / (batches - 1) / count**2
            equivalent_count = np.minimum(count, late * (1 - late) / np.maximum(variance, _NEGLIGIBLE_VARIANCE))
            effective_count = np.where(variance > _NEGLIGIBLE_VARIANCE, equivalent_count, count)
            score = float(stdtrit(batches - 1, _UPPER_QUANTILE))
        else:
            effective_count, score = np.ones_like(late), _NORMAL_SCORE
        correction = score**2 / effective_count if is_random else np.zeros_like(late)
        centre = (1 - late + correction / 2) / (1 + correction)
        half_width = np.sqrt(correction * late * (1 - late) + correction**2 / 4) / (1 + correction)
        return np.asarray(np.clip([1 - late, centre - half_width, centre + half_width], 0, 1).round(4))


class DelayStatistics:
    """The punctuality, the mean delays and the cost of the days that have been simulated so far."""

    def __init__(self, events: Events) -> None:
        scenario, finals = events.scenario, events.finals
        self._events = events
        self._days = self._batches = self._primary_seconds = 0
        self._counts, self._seconds = np.zeros((2, len(events.times)))
        station_numbers = {station: number for number, station in enumerate(scenario.station)}
        class_numbers = {name: number for number, name in enumerate(scenario.classes)}
        call_stations = [station_numbers[station] for train, _ in events.paths for station in train.route]
        self._event_stations = np.repeat(call_stations, 2).astype(np.int64)
        train_classes = np.array([class_numbers[train.class_] for train, _ in events.paths], np.int64)
        arrivals = np.setdiff1d(np.arange(0, len(events.times), 2), events.firsts)
        self._overall = _GroupSums([""], finals, np.zeros(len(finals), np.int64))
        self._by_train = _GroupSums(list(events.number), finals, np.arange(len(finals)))
        self._by_class = _GroupSums(list(class_numbers), finals, train_classes)
        self._by_station = _GroupSums(list(station_numbers), arrivals, self._event_stations[arrivals])

    def add(self, batch: BatchResult) -> None:
        """Add a batch of days."""
        finals = self._events.finals
        counts, seconds = batch.running.sum(0)[self._events.trains], batch.delays.sum(0)
        late_counts = [(batch.delays > threshold).sum(0, np.int32) for threshold in _THRESHOLDS_S]
        for sums in (self._overall, self._by_train, self._by_class, self._by_station):
            sums.add(counts, seconds, late_counts)
        self._counts += counts
        self._seconds += seconds
        self._primary_seconds += int(np.minimum(batch.unimpeded[:, finals], batch.delays[:, finals]).sum())
        self._days += len(batch.running)
        self._batches += 1

    def simulation_fields(self, is_random: bool) -> dict[str, Any]:
        """Return the figures as fields of a `Simulation`. Shares have confidence intervals if the days were random."""
        final_seconds = self._seconds[self._events.finals]
        runs = max(1, self._counts[self._events.finals].sum())
        by_train = self._by_train.punctualities(self._batches, is_random)
        heat, heat_from = self._heat_map()
        return {
            "punctuality": self._overall.punctualities(self._batches, is_random).get(""),
            "arrival_delay_s": {train_id: punctuality.mean_delay_s for train_id, punctuality in by_train.items()},
            "primary_s": round(self._primary_seconds / runs, 1),
            "knock_on_s": round((final_seconds.sum() - self._primary_seconds) / runs, 1),
            "delay_cost": round(float(final_seconds @ delay_rates(self._events)) / max(1, self._days), 2),
            "by_train": by_train,
            "by_class": self._by_class.punctualities(self._batches, is_random),
            "by_station": self._by_station.punctualities(self._batches, is_random),
            "heat": heat,
            "heat_from": heat_from,
        }

    def _heat_map(self) -> tuple[dict[str, list[int | None]], int]:
        """Return the mean delay at each station in each hour, and the time at which the first hour starts."""
        scenario, hours = self._events.scenario, self._events.times // HOUR
        if scenario.repeats_daily:
            first_hour, columns, width = 0, hours % 24, 24
        else:
            first_hour = int(hours.min()) if len(hours) else 0
            columns = np.minimum(hours - first_hour, _MAX_HEAT_HOURS - 1)
            width = int(columns.max(initial=0)) + 1
        cells, size = self._event_stations * width + columns, len(scenario.stations) * width
        counts = np.bincount(cells, self._counts, size).reshape(-1, width).tolist()
        seconds = np.bincount(cells, self._seconds, size).reshape(-1, width).tolist()
        heat = {}
        for station, count_row, seconds_row in zip(scenario.station, counts, seconds, strict=True):
            heat[station] = [
                round(total / count) if count else None for count, total in zip(count_row, seconds_row, strict=True)
            ]
        return heat, first_hour * HOUR
