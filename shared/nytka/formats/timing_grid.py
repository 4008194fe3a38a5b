"""Reading an existing timetable from the usual grid, with a row for each station and a column for each train."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, Literal, NamedTuple

from nytka.errors import InputError, InputIssue, warn
from nytka.formats.tabular import cells
from nytka.formats.tabular.grids import Grid, read_grids
from nytka.formats.tabular.rows import cell_name
from nytka.formats.validation import parse_value
from nytka.messages import Message, message, message_of, nouns, plural_message
from nytka.model import Call, Path, Scenario, Timetable, Train
from nytka.model.clock import DAY
from nytka.model.interpolation import Times, passing_times
from nytka.model.names import Names, normalise
from nytka.model.routes import Router

_EVENT_WORDS = ("arr", "arrival", "приб", "прибуття", "dep", "departure", "відпр", "відправлення")
"""The words that may follow a station's name in a row's label."""
_OTHER_HEADINGS = ("km", "км", "station", "станція", "")
"""The headings of columns that hold no train."""
_FIELD_BY_LABEL: dict[str, Literal["class", "days"]] = {
    "class": "class",
    "категорія": "class",
    "days": "days",
    "weekdays": "days",
    "дні": "days",
    "днітижня": "days",
}
_NO_TIME = re.compile(r"[-–—|¦.…·:<>↓↑\s]*")
_BETWEEN_TIMES = re.compile(r"\s*[/\n–]\s*|(?<=\d)\s*-\s*|(?<=\d)\s+(?=\d)")
"""What separates an arrival from a departure in the same cell."""


def with_grid(scenario: Scenario, data: bytes, class_: str | None, baseline: bool) -> Scenario | Timetable:
    """Return the scenario with the trains of a grid, which replace any with the same ids.

    Args:
        scenario: The scenario whose stations and classes the grid names.
        data: The content of a workbook or a CSV file.
        class_: The class of trains for which the grid gives none. By default it is the one with the first priority.
        baseline: Whether to return only the trains' paths, as a timetable.
    """
    trains = _read_trains(read_grids(data, message("source.grid", "The grid")), scenario, class_)
    if baseline:
        return Timetable(paths=tuple(map(_fixed_path, trains)))
    if replaced := [train.id for train in trains if train.id in scenario.train]:
        warn(
            message(
                "grid.trains_replaced",
                "These trains of the scenario are replaced by the grid's: {trains}.",
                trains=", ".join(replaced),
            )
        )
    train_by_id = scenario.train | {train.id: train for train in trains}
    return scenario.model_copy(update={"trains": list(train_by_id.values())})


def _read_trains(grids: Sequence[Grid], network: Scenario, class_: str | None) -> list[Train]:
    """Return each column as a fixed train. Where it has no time, the train passes at an estimated one."""
    reader = _TimingGridReader(network, class_)
    trains = [train for grid in grids for train in reader.read(grid)]
    if reader.issues:
        raise InputError(reader.issues)
    if not trains:
        raise InputError(
            message(
                "grid.no_trains",
                "no train was found. Put stations in the first column, and train numbers in the row above them.",
            )
        )
    if reader.estimated_count:
        warn(
            plural_message(
                "grid.times_estimated",
                "{count} passing times are not in the grid, and were estimated by distance.",
                "{count} passing times are not in the grid, and were estimated by distance.",
                count=reader.estimated_count,
            )
        )
    return trains


def _fixed_path(train: Train) -> Path:
    calls = (
        Call(station=station, arrival=arrival, departure=departure)
        for station, (arrival, departure) in zip(train.route, train.fixed or (), strict=True)
    )
    return Path(train=train.id, calls=tuple(calls))


class _RowLabel(NamedTuple):
    """What a row holds: the trains' times at a station, their classes or their days."""

    field: Literal["station", "class", "days"]
    station: str = ""


class _TimingGridReader:
    """A reader of the trains in one or more grids, which collects their issues and counts the times it estimates."""

    def __init__(self, network: Scenario, class_: str | None) -> None:
        self._network, self._router = network, Router(network.link)
        self._stations = Names(nouns.STATION, [(station.id, station.name) for station in network.stations])
        self._classes = Names(nouns.CLASS, [(name, None) for name in network.classes])
        self._default_class = class_ or min(
            network.classes, key=lambda name: network.classes[name].priority, default=""
        )
        self._train_ids: set[str] = set()
        self.issues: list[InputIssue] = []
        self.estimated_count = 0

    def read(self, grid: Grid) -> Iterator[Train]:
        """Yield the trains of one grid, which may have empty columns to its left and a title above it."""
        width = max(map(len, grid.rows), default=0)
        rows = [[*row, *[None] * (width - len(row))] for row in grid.rows]
        grid = grid._replace(rows=rows)
        label_column = next((column for column in range(width) if any(row[column] is not None for row in rows)), 0)
        other_columns = range(label_column + 1, width)
        filled_rows = (
            index for index, row in enumerate(rows) if any(row[column] is not None for column in other_columns)
        )
        header = next(filled_rows, None)
        if header is None:
            return
        train_columns = [
            column for column in other_columns if normalise(rows[header][column] or "") not in _OTHER_HEADINGS
        ]
        labels = self._read_labels(grid, header, label_column, train_columns)
        for column in other_columns:
            if column not in train_columns and any(":" in str(rows[index][column]) for index in labels):
                reason = message("grid.no_train_number", "this column has times and no train number. Add it.")
                self._report(grid, header, column, reason)
        for column in train_columns:
            if train := self._read_train(grid, header, column, labels):
                yield train

    def _report(self, grid: Grid, row: int, column: int, reason: Message) -> None:
        self.issues.append(InputIssue((cell_name(grid.name, row, column),), reason))

    def _read_labels(
        self, grid: Grid, header: int, label_column: int, train_columns: list[int]
    ) -> dict[int, _RowLabel]:
        """Return the label of each row that has values, by its index. A row without one continues the row above."""
        labels: dict[int, _RowLabel] = {}
        for index, row in enumerate(grid.rows[header + 1 :], header + 1):
            if all(row[column] is None for column in train_columns):
                continue
            cell = row[label_column]
            words = str(cell or "").split()
            if words and normalise(words[-1]) in _EVENT_WORDS:
                words.pop()
            name = " ".join(words)
            try:
                if normalise(name) in _FIELD_BY_LABEL:
                    labels[index] = _RowLabel(_FIELD_BY_LABEL[normalise(name)])
                elif name or not labels:
                    station = self._stations.id_of(cells.as_text(cell) if isinstance(cell, float) else name)
                    labels[index] = _RowLabel("station", station)
                else:
                    labels[index] = labels[max(labels)]
            except ValueError as error:
                self._report(grid, index, label_column, message_of(error))
        return labels

    def _read_train(self, grid: Grid, header: int, column: int, labels: dict[int, _RowLabel]) -> Train | None:
        """Return the train in a column, or report its first issue and return None."""
        current_row = header  # An issue is reported at the cell that was being read.
        try:
            fields = {"id": cells.as_text(grid.rows[header][column]), "class": self._default_class}
            times: dict[str, list[int]] = {}
            for current_row, label in labels.items():
                value = grid.rows[current_row][column]
                if value is None or _NO_TIME.fullmatch(str(value)):
                    continue
                if label.field == "station":
                    parts = _BETWEEN_TIMES.split(value) if isinstance(value, str) else [value]
                    times.setdefault(label.station, []).extend(map(cells.as_time, parts))
                elif label.field == "days":
                    fields["days"] = cells.as_weekdays(value)
                else:
                    fields["class"] = cells.as_text(value)
            fields["class"] = self._classes.id_of(fields["class"])
            current_row = header
            return self._build_train(fields, times)
        except ValueError as error:
            self._report(grid, current_row, column, message_of(error))
        except InputError as error:
            self._report(grid, current_row, column, error.describe())
        return None

    def _build_train(self, fields: dict[str, str], times: dict[str, list[int]]) -> Train:
        if fields["id"] in self._train_ids:
            raise ValueError(
                message("grid.repeated_train", "train {train} has another column too. Keep one.", train=fields["id"])
            )
        self._train_ids.add(fields["id"])
        return parse_value(Train, fields | self._route_fields(_in_running_order(times)))

    def _route_fields(self, known_times: dict[str, Times]) -> dict[str, Any]:
        """Return a train's route, stops and fixed times, with the stations that the grid leaves out filled in."""
        route, network = self._router.through(list(known_times)), self._network
        if len(set(route)) < len(route) or not all(ends in network.link for ends in pairwise(route)):
            raise ValueError(
                message(
                    "grid.not_one_route",
                    "its stations do not lie along one route. Put the rows in the order of the line.",
                )
            )
        kilometres = [network.station[station].km for station in route]
        lengths = [1 if start is None or end is None else abs(end - start) for start, end in pairwise(kilometres)]
        self.estimated_count += len(route) - len(known_times)
        return {
            "route": route,
            "stops": {
                station: {"min": departure - arrival}
                for station, (arrival, departure) in known_times.items()
                if departure > arrival
            },
            "fixed": passing_times([known_times.get(station) for station in route], lengths, network.resolution),
        }


def _in_running_order(times_by_station: dict[str, list[int]]) -> dict[str, Times]:
    """Return a column's calls, read downwards or upwards, whichever makes the shorter journey."""
    if len(times_by_station) < 2 or any(len(times) > 2 for times in times_by_station.values()):
        raise ValueError(
            message(
                "grid.wrong_number_of_times", "a train needs times at two stations or more, and at most two at each."
            )
        )
    downwards = [(station, _arrival_first(times[0], times[-1])) for station, times in times_by_station.items()]
    calls = min(_counted_past_midnight(downwards), _counted_past_midnight(downwards[::-1]), key=_journey_time)
    for (_, (_, departure)), (station, (arrival, _)) in pairwise(calls.items()):
        if arrival - departure > DAY // 2:
            raise ValueError(
                message(
                    "grid.times_go_backwards",
                    "its times go backwards at station {station}. Check them.",
                    station=station,
                )
            )
    return calls


def _arrival_first(upper: int, lower: int) -> Times:
    """Return a station's two times of day in the order that makes a dwell of at most half a day."""
    return (upper, lower) if (lower - upper) % DAY <= DAY // 2 else (lower, upper)


def _counted_past_midnight(calls: list[tuple[str, Times]]) -> dict[str, Times]:
    """Return the calls with each time moved by whole days, to the first moment that is not before the last time."""
    _, (previous, _) = calls[0]
    moved = {}
    for station, (arrival, departure) in calls:
        arrival = previous + (arrival - previous) % DAY
        departure = arrival + (departure - arrival) % DAY
        moved[station] = arrival, departure
        previous = departure
    return moved


def _journey_time(calls: dict[str, Times]) -> int:
    return max(map(max, calls.values())) - min(map(min, calls.values()))
