"""Reading a scenario from its sheets, with each issue reported at its cell."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Literal

from nytka.errors import InputError, InputIssue, Location, warn
from nytka.formats.error_messages import alternatives
from nytka.formats.tabular.grids import Grid
from nytka.formats.validation import parse_scenario
from nytka.formats.workbook import layout
from nytka.formats.workbook.layout import LAYOUTS, SheetLayout
from nytka.formats.workbook.physical import RecordsBySheet, add_physical
from nytka.formats.workbook.records import ONE_ROW_ONLY, Item, SheetRecord, as_list, match_sheets, records_of
from nytka.formats.workbook.source_map import SourceMap
from nytka.messages import Message, message, message_of, nouns
from nytka.model import Scenario
from nytka.model.names import Names
from nytka.model.routes import Router

_REQUIRED_SHEETS = (layout.STATIONS, layout.SEGMENTS, layout.CLASSES)


def scenario_of(grids: Sequence[Grid]) -> Scenario:
    """Return the scenario in the grids, or raise InputError with the issues of the first step that has any.

    The steps are: reading the cells, resolving names to ids, assembling the rows, and validating the scenario.
    """
    records = _read_records(grids)
    _raise_if_any(_resolve_names(records))
    assembler = _ScenarioAssembler(records)
    fields = assembler.assemble()
    _raise_if_any(assembler.issues)
    try:
        return parse_scenario(fields)
    except InputError as error:
        raise InputError(dict.fromkeys(map(assembler.sources.locate, error.mistakes))) from None


def _raise_if_any(issues: list[InputIssue]) -> None:
    if issues:
        raise InputError(dict.fromkeys(issues))


def _read_records(grids: Sequence[Grid]) -> RecordsBySheet:
    """Return the records of every layout, with none for a sheet that is not there."""
    sheets = match_sheets(grids, LAYOUTS)
    if missing := [sheet.english for sheet in _REQUIRED_SHEETS if sheet not in sheets]:
        raise InputError(
            message(
                "workbook.missing_sheet",
                "there is no sheet {sheets}. `nytka export template -o BOOK` writes one to start from.",
                sheets=alternatives(missing),
            )
        )
    issues: list[InputIssue] = []
    records = {sheet: list(records_of(sheets[sheet], sheet, issues)) if sheet in sheets else [] for sheet in LAYOUTS}
    _raise_if_any(issues)
    return records


def _resolve_names(records: RecordsBySheet) -> list[InputIssue]:
    """Replace each reference to a station, a class or a train with its id, and return the issues."""
    stations = [(record.values["id"], record.values.get("name")) for record in records[layout.STATIONS]]
    names = {
        "station": Names(nouns.STATION, stations),
        "class": Names(nouns.CLASS, [(record.values["class"], None) for record in records[layout.CLASSES]]),
        "train": Names(nouns.TRAIN, [(record.values["id"], None) for record in records[layout.TRAINS]]),
    }
    issues = []
    for sheet, sheet_records in records.items():
        reference_columns = [column for column in sheet.columns if column.kind in names]
        for record in sheet_records:
            for column in reference_columns:
                *parents, key = column.steps
                values: Item = record.values.get(str(parents[0]), {}) if parents else record.values
                if key not in values:
                    continue
                try:
                    values[key] = names[column.kind].id_of(values[key])
                except ValueError as error:
                    # Running times of an unused class do no harm, and the scenario's own check finds a misspelt one.
                    if not (sheet is layout.RUNNING_TIMES and column.kind == "class"):
                        issues.append(InputIssue((record.cell(column.steps),), message_of(error)))
    return issues


class _ScenarioAssembler:
    """An assembler of the rows of all sheets into the nested values of a scenario file.

    Attributes:
        issues: What is wrong with the rows, as far as it shows before the scenario is validated.
        sources: The row from which each part of the scenario came.
    """

    def __init__(self, records: RecordsBySheet) -> None:
        self._records = records
        self.issues: list[InputIssue] = []
        self.sources = SourceMap()

    def assemble(self) -> Item:
        """Return the scenario as plain values."""
        scenario = self._settings()
        segments = self._segments()
        router = Router(_directed_links(segments))
        closures = self._items("closures", layout.CLOSURES)
        scenario |= {
            "stations": self._stations(),
            "segments": segments,
            "sections": self._sections(router),
            "closures": [closure | {"segment": as_list(closure["segment"], 2)} for closure in closures],
            "classes": self._classes(),
            "trains": self._trains(router),
            "notes": [note["text"] for note in self._items("notes", layout.NOTES)],
        }
        self.issues += add_physical(scenario, self._records, self.sources)
        return scenario

    def _report(self, record: SheetRecord, key: str, reason: Message) -> None:
        self.issues.append(record.issue(key, reason))

    def _items(self, field: str, sheet: SheetLayout) -> list[Item]:
        """Return a sheet's rows as the items of one of the scenario's lists."""
        return [self.sources.add((field, index), record) for index, record in enumerate(self._records[sheet])]

    def _grouped_by(self, sheet: SheetLayout, key: str) -> dict[str, list[SheetRecord]]:
        groups = defaultdict(list)
        for record in self._records[sheet]:
            groups[record.values[key]].append(record)
        return groups

    def _settings(self) -> Item:
        """Return the scenario's own fields, which are the one row of its first sheet."""
        records = self._records[layout.SCENARIO]
        for record in records[1:]:
            self._report(record, "name", ONE_ROW_ONLY)
        settings = self.sources.add((), records[0]) if records else {}
        if "period" in settings:
            settings["period"] = as_list(settings["period"], 2)
        return settings

    def _stations(self) -> list[Item]:
        """Return the stations, each with the tracks that the sheet of tracks lists for it."""
        stations = self._items("stations", layout.STATIONS)
        tracks_by_station = self._grouped_by(layout.TRACKS, "station")
        for index, (station, record) in enumerate(zip(stations, self._records[layout.STATIONS], strict=True)):
            tracks = tracks_by_station.get(station["id"])
            if not tracks:
                continue
            if station.get("tracks", len(tracks)) != len(tracks):
                reason = message(
                    "workbook.track_count_differs",
                    "the sheet of tracks lists {number} here. Clear this cell.",
                    number=len(tracks),
                )
                self._report(record, "tracks", reason)
            station["tracks"] = [
                self.sources.add(("stations", index, "tracks", number), track) for number, track in enumerate(tracks)
            ]
            for track in station["tracks"]:
                del track["station"]
        return stations

    def _segments(self) -> list[Item]:
        """Return the segments with their running times, and give notice of each station that is on none."""
        segments = self._items("segments", layout.SEGMENTS)
        connected = {segment[end] for segment in segments for end in ("from", "to")}
        for record in self._records[layout.STATIONS]:
            if record.values["id"] not in connected:
                warn(
                    message(
                        "workbook.isolated_station",
                        "{cell}: station {station!r} is on no segment.",
                        cell=record.cell(),
                        station=record.values["id"],
                    )
                )
        self._add_running_times(segments)
        return segments

    def _add_running_times(self, segments: list[Item]) -> None:
        links = _directed_links(segments)
        for record in self._records[layout.RUNNING_TIMES]:
            origin, target, class_ = record.values["from"], record.values["to"], record.values["class"]
            if (origin, target) not in links:
                reason = message(
                    "workbook.not_neighbours",
                    "no segment joins {origin!r} and {target!r}. Name two neighbours.",
                    origin=origin,
                    target=target,
                )
                self._report(record, "to", reason)
                continue
            index, direction = links[origin, target]
            times = segments[index].setdefault("run", {}).setdefault(class_, {})
            if direction in times:
                reason = message(
                    "workbook.repeated_running_time", "an earlier row has this class, segment and way. Keep one."
                )
                self._report(record, "class", reason)
            location = ("segments", index, "run", class_)
            self.sources.add(location, record, "class")
            self.sources.add((*location, direction), record, "run")
            times[direction] = as_list(record.values["run"], 3, blank=0)

    def _sections(self, router: Router) -> list[Item]:
        sections = []
        for index, (section_id, records) in enumerate(self._grouped_by(layout.SECTIONS, "id").items()):
            self.sources.add(("sections", index), records[0])
            name = next((record.values["name"] for record in records if "name" in record.values), None)
            stations = router.through([record.values["station"] for record in records])
            sections.append({"id": section_id, "name": name, "stations": stations})
        return sections

    def _classes(self) -> Item:
        classes: Item = {}
        for record in self._records[layout.CLASSES]:
            fields = self.sources.add(("classes", record.values["class"]), record)
            name = fields.pop("class")
            if name in classes:
                reason = message("workbook.repeated_class", "an earlier row has this class. Keep one.")
                self._report(record, "class", reason)
            classes[name] = fields
        return classes

    def _trains(self, router: Router) -> list[Item]:
        """Return the trains, each with its connections, its route and what the sheet of stops says of it."""
        trains = self._items("trains", layout.TRAINS)
        stops_by_train = self._grouped_by(layout.STOPS, "train")
        connections_by_train = self._grouped_by(layout.CONNECTIONS, "train")
        for index, train in enumerate(trains):
            location, stop_records = ("trains", index), stops_by_train.get(train["id"], [])
            for number, record in enumerate(connections_by_train.get(train["id"], ())):
                connection = self.sources.add((*location, "connections", number), record)
                del connection["train"]
                train.setdefault("connections", []).append(connection)
            via = [record.values["station"] for record in stop_records]
            route = train["route"] = router.through([train.pop("from"), *via, train.pop("to")])
            if stop_records:
                self.sources.add((*location, "route"), stop_records[0], "station")
            else:
                self.sources.add((*location, "route"), self._records[layout.TRAINS][index], "to")
            if anchor := train.get("anchor"):
                event = anchor.setdefault("event", "departure")
                anchor.setdefault("station", route[0] if event == "departure" else route[-1])
            if len(set(route)) == len(route):
                self._add_stops(location, train, stop_records)
            elif stop_records:
                reason = message(
                    "workbook.station_twice",
                    "these rows lead the train through a station twice. Put them in the order of its route.",
                )
                self._report(stop_records[0], "station", reason)
        return trains

    def _add_stops(self, location: Location, train: Item, records: list[SheetRecord]) -> None:
        """Add a train's rows of the sheet of stops to it."""
        record_by_station: dict[str, SheetRecord] = {}
        for record in records:
            if record_by_station.setdefault(record.values["station"], record) is not record:
                reason = message("workbook.repeated_stop", "an earlier row has this train and station. Keep one.")
                self._report(record, "station", reason)
            self._add_station_fields(location, train, record)
        self._add_times(location, train, "fixed", records, record_by_station)
        self._add_times(location, train, "run", records, record_by_station)

    def _add_station_fields(self, location: Location, train: Item, record: SheetRecord) -> None:
        """Add the stop, the time windows and the pinned track that one row gives."""
        values, station = record.values, record.values["station"]
        stop = values.get("stops", {})
        implies_stop = any(stop.values())
        if implies_stop and values.get("stands") is False:
            reason = message(
                "workbook.stop_contradicted",
                "it has a dwell, a platform or a yard here, so it stops. Clear one or the other.",
            )
            self._report(record, "stands", reason)
        windows = {event: as_list(limits, 2) for event, limits in values.get("windows", {}).items()}
        fields = {
            "stops": stop if values.get("stands", implies_stop) else None,
            "windows": windows or None,
            "pinned": values.get("pinned"),
        }
        for field, value in fields.items():
            if value is not None:
                self.sources.add((*location, field, station), record, field)
                train.setdefault(field, {})[station] = value

    def _add_times(
        self,
        location: Location,
        train: Item,
        field: Literal["fixed", "run"],
        records: list[SheetRecord],
        record_by_station: dict[str, SheetRecord],
    ) -> None:
        """Add a train's fixed times or its own running times. If one row gives them, the whole route needs them."""
        first_with_times = next((record for record in records if field in record.values), None)
        if first_with_times is None:
            return
        train[field] = []
        for index, station in enumerate(train["route"] if field == "fixed" else train["route"][:-1]):
            record = record_by_station.get(station)
            if record is None or field not in record.values:
                self._report(record or first_with_times, field, _missing_times_message(field, station))
                continue
            times = self.sources.add((*location, field, index), record, field)[field]
            if field == "fixed":
                # One time alone is both the arrival and the departure.
                train[field].append(as_list(times, 2, blank=next(iter(times.values()))))
                continue
            if 0 not in times:
                reason = message("workbook.supplement_alone", "it has a supplement and no running time. Fill that in.")
                self._report(record, field, reason)
            train[field].append(as_list(times, 3, blank=0))


def _directed_links(segments: list[Item]) -> dict[tuple[str, str], tuple[int, str]]:
    """Return the index of the segment, and the direction on it, that leads from each station to each neighbour."""
    links = {}
    for index, segment in enumerate(segments):
        links[segment["from"], segment["to"]] = index, "forward"
        links[segment["to"], segment["from"]] = index, "backward"
    return links


def _missing_times_message(field: str, station: str) -> Message:
    if field == "fixed":
        return message(
            "workbook.missing_fixed_time",
            "this train has an arrival or a departure elsewhere, so it needs one at {station} too.",
            station=station,
        )
    return message(
        "workbook.missing_running_time",
        "this train has a running time elsewhere, so it needs one at {station} too.",
        station=station,
    )
