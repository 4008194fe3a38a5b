"""From sheets to a scenario, with each mistake put back on its cell."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from nytka.errors import InputError, InputIssue, Location, nearest_name, warn
from nytka.formats.tabular.grids import Grid
from nytka.formats.validation import parse_scenario
from nytka.formats.workbook import layout
from nytka.formats.workbook.layout import LAYOUTS, Layout
from nytka.formats.workbook.physical import add_physical
from nytka.formats.workbook.records import Record, records_of
from nytka.model import Scenario
from nytka.model.names import Names, normalise
from nytka.model.routes import Router

Item = dict[Any, Any]

_NEEDED = (layout.STATIONS, layout.SEGMENTS, layout.CLASSES)


def scenario_of(grids: Sequence[Grid]) -> Scenario:
    reading = _Reading(grids)
    plain = reading.plain() if not reading.mistakes else {}
    try:
        if not reading.mistakes:
            return parse_scenario(plain)
    except InputError as error:
        reading.mistakes += map(reading.on_its_cell, error.mistakes)
    raise InputError(dict.fromkeys(reading.mistakes))


def sheets_among(grids: Sequence[Grid], layouts: Sequence[Layout]) -> dict[Layout, Grid]:
    named, found = {normalise(name): sheet for sheet in layouts for name in (sheet.english, sheet.ukrainian)}, {}
    for grid in grids:
        if not any(cell is not None for row in grid.rows for cell in row):
            if normalise(grid.name) in named:
                warn(f"The sheet {grid.name!r} is quite empty, without even its headings.")
            continue
        if (sheet := named.get(normalise(grid.name))) and sheet in found:
            raise InputError(f"there are two sheets for {sheet.english}. Keep one.")
        if sheet:
            found[sheet] = grid
        elif meant := nearest_name(grid.name, [own.english for own in layouts]):
            warn(f"The sheet {grid.name!r} is not read. If it is meant to be, call it {meant!r}.")
        else:
            warn(f"The sheet {grid.name!r} is not read.")
    return found


def _sheets(grids: Sequence[Grid]) -> dict[Layout, Grid]:
    found = sheets_among(grids, LAYOUTS)
    if missing := [sheet.english for sheet in _NEEDED if sheet not in found]:
        raise InputError(
            f"there is no sheet {' or '.join(missing)}. `nytka export template -o BOOK` writes one to start from."
        )
    return found


def _listed(parts: Item | None, length: int, blank: object = None) -> list[Any]:
    return [(parts or {}).get(index, blank) for index in range(length)]


class _Reading:
    def __init__(self, grids: Sequence[Grid]) -> None:
        self.mistakes: list[InputIssue] = []
        sheets = _sheets(grids)
        self._records = {
            own: list(records_of(sheets[own], own, self.mistakes)) if own in sheets else [] for own in LAYOUTS
        }
        self._sources: dict[Location, tuple[Record, Location]] = {}
        stations = [own.values for own in self._records[layout.STATIONS]]
        self._names = {
            "station": Names("station", [(own["id"], own.get("name")) for own in stations]),
            "class": Names("class", [(own.values["class"], None) for own in self._records[layout.CLASSES]]),
            "train": Names("train", [(own.values["id"], None) for own in self._records[layout.TRAINS]]),
        }
        for sheet, records in self._records.items() if not self.mistakes else ():
            for record in records:
                self._resolve_names(sheet, record)

    def _resolve_names(self, sheet: Layout, record: Record) -> None:
        for column in (own for own in sheet.columns if own.kind in self._names):
            *steps, last = column.steps
            holder: Item = record.values.get(str(steps[0]), {}) if steps else record.values
            try:
                if last in holder:
                    holder[last] = self._names[column.kind].id_of(holder[last])
            except ValueError as error:
                # Times for a class that is not in use do no harm, and the scenario's own check knows a slip.
                if not (sheet is layout.RUNNING_TIMES and column.kind == "class"):
                    self.mistakes.append(InputIssue((record.cell(column.steps),), str(error)))

    def _from(self, place: Location, record: Record, *steps: str) -> Item:
        """Note that this place of the scenario comes from that part of the row."""
        self._sources[place] = record, steps
        return dict(record.values)

    def on_its_cell(self, mistake: InputIssue) -> InputIssue:
        for length in range(len(mistake.place), -1, -1):
            if source := self._sources.get(mistake.place[:length]):
                cell = source[0].cell((*source[1], *mistake.place[length:]))
                missing = f"{mistake.place[-1]}: " * mistake.message.startswith("this field is required")
                return replace(mistake, place=(cell,), message=missing + mistake.message)
        return mistake

    def _items(self, field: str, sheet: Layout) -> list[Item]:
        return [self._from((field, index), record) for index, record in enumerate(self._records[sheet])]

    def _grouped(self, sheet: Layout, key: str) -> dict[str, list[Record]]:
        groups = defaultdict(list)
        for record in self._records[sheet]:
            groups[record.values[key]].append(record)
        return groups

    def plain(self) -> Item:
        top, others = next(iter(self._records[layout.SCENARIO]), None), self._records[layout.SCENARIO][1:]
        self.mistakes += (own.mistake("name", "this sheet has one row. Clear the others.") for own in others)
        plain = self._from((), top) if top else {}
        plain |= {"period": _listed(plain["period"], 2)} if "period" in plain else {}
        segments = self._segments()
        ways = Router([ends for own in segments for ends in ((own["from"], own["to"]), (own["to"], own["from"]))])
        closures = [own | {"segment": _listed(own["segment"], 2)} for own in self._items("closures", layout.CLOSURES)]
        lists = {
            "stations": self._stations(),
            "segments": segments,
            "sections": self._sections(ways),
            "closures": closures,
        }
        notes = [own["text"] for own in self._items("notes", layout.NOTES)]
        plain |= lists | {"classes": self._classes(), "trains": self._trains(ways), "notes": notes}
        self.mistakes += add_physical(plain, self._records, self._from)
        return plain

    def _stations(self) -> list[Item]:
        stations, tracks = self._items("stations", layout.STATIONS), self._grouped(layout.TRACKS, "station")
        for index, (station, record) in enumerate(zip(stations, self._records[layout.STATIONS], strict=True)):
            if own := tracks.get(station["id"]):
                if station.get("tracks", len(own)) != len(own):
                    self.mistakes.append(
                        record.mistake("tracks", f"the sheet of tracks lists {len(own)} here. Clear this cell.")
                    )
                station["tracks"] = [
                    self._from(("stations", index, "tracks", number), track) for number, track in enumerate(own)
                ]
                for track in station["tracks"]:
                    del track["station"]
        return stations

    def _segments(self) -> list[Item]:
        segments = self._items("segments", layout.SEGMENTS)
        joined = {own[end] for own in segments for end in ("from", "to")}
        for record in (own for own in self._records[layout.STATIONS] if own.values["id"] not in joined):
            warn(f"{record.cell()}: station {record.values['id']!r} is on no segment.")
        links = {
            (own["from"], own["to"])[::step]: (index, way)
            for index, own in enumerate(segments)
            for step, way in ((1, "forward"), (-1, "backward"))
        }
        for record in self._records[layout.RUNNING_TIMES]:
            own = record.values
            if (own["from"], own["to"]) not in links:
                self.mistakes.append(
                    record.mistake("to", f"no segment joins {own['from']!r} and {own['to']!r}. Name two neighbours.")
                )
                continue
            index, way = links[own["from"], own["to"]]
            times = segments[index].setdefault("run", {}).setdefault(own["class"], {})
            if way in times:
                self.mistakes.append(
                    record.mistake("class", "an earlier row has this class, segment and way. Keep one.")
                )
            self._from(("segments", index, "run", own["class"]), record, "class")
            times[way] = _listed(self._from(("segments", index, "run", own["class"], way), record, "run")["run"], 3, 0)
        return segments

    def _sections(self, ways: Router) -> list[Item]:
        sections = []
        for index, (name, records) in enumerate(self._grouped(layout.SECTIONS, "id").items()):
            self._from(("sections", index), records[0])
            title = next((own.values["name"] for own in records if "name" in own.values), None)
            sections.append(
                {"id": name, "name": title, "stations": ways.through([own.values["station"] for own in records])}
            )
        return sections

    def _classes(self) -> Item:
        classes: Item = {}
        for record in self._records[layout.CLASSES]:
            rates = self._from(("classes", name := record.values["class"]), record)
            if name in classes:
                self.mistakes.append(record.mistake("class", "an earlier row has this class. Keep one."))
            classes[rates.pop("class")] = rates
        return classes

    def _trains(self, ways: Router) -> list[Item]:
        trains, stops = self._items("trains", layout.TRAINS), self._grouped(layout.STOPS, "train")
        connections = self._grouped(layout.CONNECTIONS, "train")
        for index, train in enumerate(trains):
            for number, record in enumerate(connections.get(train["id"], ())):
                terms = self._from(("trains", index, "connections", number), record)
                del terms["train"]
                train.setdefault("connections", []).append(terms)
            records = stops.get(train["id"], [])
            route = train["route"] = ways.through(
                [train.pop("from"), *(own.values["station"] for own in records), train.pop("to")]
            )
            self._from(
                ("trains", index, "route"),
                records[0] if records else self._records[layout.TRAINS][index],
                "station" if records else "to",
            )
            if anchor := train.get("anchor"):
                event = anchor.setdefault("event", "departure")
                anchor.setdefault("station", route[0 if event == "departure" else -1])
            if len(set(route)) < len(route):
                if records:
                    self.mistakes.append(
                        records[0].mistake(
                            "station",
                            "these rows lead the train through a station twice. Put them in the order of its route.",
                        )
                    )
                continue
            self._calls(("trains", index), train, records)
        return trains

    def _calls(self, place: Location, train: Item, records: list[Record]) -> None:
        by_station: dict[str, Record] = {}
        for record in records:
            own, name = record.values, record.values["station"]
            if by_station.setdefault(name, record) is not record:
                self.mistakes.append(record.mistake("station", "an earlier row has this train and station. Keep one."))
            if own.get("stands") is False and any(own.get("stops", {}).values()):
                self.mistakes.append(
                    record.mistake(
                        "stands", "it has a dwell, a platform or a yard here, so it stops. Clear one or the other."
                    )
                )
            windows = {event: _listed(limits, 2) for event, limits in own.get("windows", {}).items()}
            stop = own.get("stops", {}) if own.get("stands", any(own.get("stops", {}).values())) else None
            for field, value in (("stops", stop), ("windows", windows or None), ("pinned", own.get("pinned"))):
                if value is not None:
                    self._from((*place, field, name), record, field)
                    train.setdefault(field, {})[name] = value
        for field, stations in (("fixed", train["route"]), ("run", train["route"][:-1])):
            if given := next((own for own in records if field in own.values), None):
                train[field] = [
                    self._times((*place, field, index), field, by_station.get(name), given, name)
                    for index, name in enumerate(stations)
                ]

    def _times(self, place: Location, field: str, record: Record | None, other: Record, station: str) -> list[int]:
        what = "an arrival or a departure" if field == "fixed" else "a running time"
        if record is None or field not in record.values:
            self.mistakes.append(
                (record or other).mistake(field, f"this train has {what} elsewhere, so it needs one at {station} too.")
            )
            return []
        times = self._from(place, record, field)[field]
        if field == "run" and 0 not in times:
            self.mistakes.append(record.mistake(field, "it has a supplement and no running time. Fill that in."))
        return _listed(times, 3, 0) if field == "run" else _listed(times, 2, next(iter(times.values())))
