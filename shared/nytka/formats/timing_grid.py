"""An existing timetable in the usual grid: a row for each station, and a column for each train."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from nytka.errors import InputError, InputIssue, warn
from nytka.formats.tabular import cells
from nytka.formats.tabular.grids import Grid, read_grids
from nytka.formats.tabular.rows import cell_name
from nytka.formats.validation import parse_value
from nytka.model import Call, Path, Scenario, Timetable, Train
from nytka.model.clock import DAY
from nytka.model.interpolation import passing_times
from nytka.model.names import Names, normalise
from nytka.model.routes import Router

_ARRIVES, _LEAVES = ("a", "arr", "arrival", "приб", "прибуття"), ("d", "dep", "departure", "відпр", "відправлення")
_NOT_TRAINS = ("km", "км", "station", "станція", "")
_ROWS = {"class": "class", "категорія": "class", "days": "days", "weekdays": "days", "дні": "days", "днітижня": "days"}
_NO_TIME = re.compile(r"[-–—|¦.…·:<>↓↑\s]*")


def trains_of(grids: Sequence[Grid], network: Scenario, class_: str | None = None) -> list[Train]:
    """Fixed trains. A column may run down or up; where it has no time the train passes, at an estimated one."""
    reader = _Reader(network, class_)
    trains = [train for grid in grids for train in reader.read(grid)]
    if reader.mistakes or not trains:
        raise InputError(
            reader.mistakes
            or "no train was found. Put stations in the first column, and train numbers in the row above them."
        )
    if reader.estimated:
        warn(f"{reader.estimated} passing times are not in the grid, and were estimated by distance.")
    return trains


def with_grid(scenario: Scenario, data: bytes, class_: str | None, baseline: bool) -> Scenario | Timetable:
    """The scenario with the grid's trains, in place of any of their ids; or their paths alone."""
    trains = trains_of(read_grids(data, "The grid"), scenario, class_)
    if baseline:
        return as_baseline(trains)
    if same := [train.id for train in trains if train.id in scenario.train]:
        warn(f"These trains of the scenario are replaced by the grid's: {', '.join(same)}.")
    return scenario.model_copy(
        update={"trains": list((scenario.train | {train.id: train for train in trains}).values())}
    )


def as_baseline(trains: Sequence[Train]) -> Timetable:
    calls = [
        [
            Call(station=name, arrival=times[0], departure=times[1])
            for name, times in zip(own.route, own.fixed or (), strict=True)
        ]
        for own in trains
    ]
    return Timetable(
        paths=tuple(Path(train=train.id, calls=tuple(own)) for train, own in zip(trains, calls, strict=True))
    )


class _Reader:
    def __init__(self, network: Scenario, class_: str | None) -> None:
        self._network, self._ways = network, Router(network.link)
        self._stations = Names("station", [(own.id, own.name) for own in network.stations])
        self._classes = Names("class", [(name, None) for name in network.classes])
        self._class = class_ or min(network.classes, key=lambda name: network.classes[name].priority, default="")
        self._seen: set[str] = set()
        self.mistakes: list[InputIssue] = []
        self.estimated = 0

    def read(self, grid: Grid) -> Iterator[Train]:
        width = max(map(len, grid.rows), default=0)
        rows = [[*row, *[None] * (width - len(row))] for row in grid.rows]
        left = next((column for column in range(width) if any(row[column] is not None for row in rows)), 0)
        top = next((index for index, row in enumerate(rows) if any(cell is not None for cell in row[left + 1 :])), None)
        if top is None:
            return
        columns = [column for column in range(left + 1, width) if normalise(rows[top][column] or "") not in _NOT_TRAINS]
        labels = self._labels(grid.name, rows, top, left, columns)
        for column in range(left + 1, width):
            timed = [index for index in labels if column not in columns and ":" in str(rows[index][column])]
            if timed:
                self.mistakes.append(
                    InputIssue(
                        (cell_name(grid.name, top, column),), "this column has times and no train number. Add it."
                    )
                )
        for column in columns:
            place = [cell_name(grid.name, top, column)]
            try:
                yield self._train(grid.name, rows, top, column, labels, place)
            except (ValueError, InputError) as error:
                self.mistakes.append(InputIssue((place[0],), str(error)))

    def _labels(
        self, sheet: str, rows: list[list[Any]], top: int, left: int, columns: list[int]
    ) -> dict[int, tuple[str, str]]:
        """For each row: "station" and its id, or a train's field. A row with no label goes on with the last."""
        labels: dict[int, tuple[str, str]] = {}
        for index, row in list(enumerate(rows))[top + 1 :]:
            words = str(row[left] or "").split()
            name = " ".join(words[:-1] if words and normalise(words[-1]) in (*_ARRIVES[1:], *_LEAVES[1:]) else words)
            if not any(row[column] is not None for column in columns):
                continue
            try:
                if normalise(name) in _ROWS:
                    labels[index] = _ROWS[normalise(name)], ""
                elif name or not labels:
                    labels[index] = (
                        "station",
                        self._stations.id_of(cells.as_text(row[left]) if isinstance(row[left], float) else name),
                    )
                else:
                    labels[index] = labels[max(labels)]
            except ValueError as error:
                self.mistakes.append(InputIssue((cell_name(sheet, index, left),), str(error)))
        return labels

    def _train(
        self,
        sheet: str,
        rows: list[list[Any]],
        top: int,
        column: int,
        labels: dict[int, tuple[str, str]],
        place: list[str],
    ) -> Train:
        """`place` is kept at the cell that is being read."""
        heading, fields = place[0], {"id": cells.as_text(rows[top][column]), "class": self._class}
        times: dict[str, list[int]] = {}
        for index, (kind, station) in labels.items():
            place[0], value = cell_name(sheet, index, column), rows[index][column]
            if value is None or _NO_TIME.fullmatch(str(value)):
                continue
            if kind == "station":
                parts = (
                    re.split(r"\s*[/\n–]\s*|(?<=\d)\s*-\s*|(?<=\d)\s+(?=\d)", value)
                    if isinstance(value, str)
                    else [value]
                )
                times.setdefault(station, []).extend(map(cells.as_time, parts))
            else:
                fields[kind] = cells.as_weekdays(value) if kind == "days" else cells.as_text(value)
        place[0], fields["class"] = heading, self._classes.id_of(fields["class"])
        if fields["id"] in self._seen:
            raise ValueError(f"train {fields['id']} has another column too. Keep one.")
        self._seen.add(fields["id"])
        return parse_value(Train, fields | self._calls(_in_running_order(times)))

    def _calls(self, known: dict[str, tuple[int, int]]) -> dict[str, Any]:
        route, network = self._ways.through(list(known)), self._network
        if len(set(route)) < len(route) or not all(ends in network.link for ends in pairwise(route)):
            raise ValueError("its stations do not lie along one route. Put the rows in the order of the line.")
        posts = [network.station[name].km for name in route]
        lengths = [1 if a is None or b is None else abs(b - a) for a, b in pairwise(posts)]
        self.estimated += len(route) - len(known)
        stops = {name: {"min": leaves - arrives} for name, (arrives, leaves) in known.items() if leaves > arrives}
        return {
            "route": route,
            "stops": stops,
            "fixed": passing_times([known.get(name) for name in route], lengths, network.resolution),
        }


def _in_running_order(times: dict[str, list[int]]) -> dict[str, tuple[int, int]]:
    """Down the column or up it, whichever makes the shorter journey. Times may start again at midnight."""
    if len(times) < 2 or any(len(own) > 2 for own in times.values()):
        raise ValueError("a train needs times at two stations or more, and at most two at each.")
    pairs = {
        name: (own[0], own[-1]) if (own[-1] - own[0]) % DAY <= DAY // 2 else (own[-1], own[0])
        for name, own in times.items()
    }

    def onward(names: list[str]) -> dict[str, tuple[int, int]]:
        calls, last = {}, pairs[names[0]][0]
        for name in names:
            arrives = last + (pairs[name][0] - last) % DAY
            calls[name] = arrives, (last := arrives + (pairs[name][1] - arrives) % DAY)
        return calls

    best = min(
        (onward(list(pairs)[::step]) for step in (1, -1)),
        key=lambda own: max(map(max, own.values())) - min(map(min, own.values())),
    )
    for (_, (_, leaves)), (name, (arrives, _)) in pairwise(best.items()):
        if arrives - leaves > DAY // 2:
            raise ValueError(f"its times go backwards at station {name}. Check them.")
    return best
