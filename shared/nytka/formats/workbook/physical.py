"""Moving profiles, signals, station layouts and locomotives between their sheets and the items they belong to."""

from collections.abc import Iterator

from nytka.errors import InputIssue, unknown_name_message
from nytka.formats.workbook import layout
from nytka.formats.workbook.layout import SheetLayout
from nytka.formats.workbook.records import Item, SheetRecord, as_list
from nytka.formats.workbook.source_map import SourceMap
from nytka.messages import message, nouns

RecordsBySheet = dict[SheetLayout, list[SheetRecord]]

_SEGMENT_FIELDS = {layout.PROFILES: "profile", layout.RESTRICTIONS: "restrictions", layout.SIGNALS: "signals"}
_STATION_LAYOUT_FIELDS = {layout.THROATS: "throats", layout.ROUTES: "routes"}


def physical_rows(scenario: Item) -> dict[SheetLayout, list[Item]]:
    """Return the rows of each physical sheet, for a scenario that is given as plain values."""
    locomotives = scenario.get("locomotives", {}).items()
    rows: dict[SheetLayout, list[Item]] = {
        layout.LOCOMOTIVES: [locomotive | {"id": name} for name, locomotive in locomotives],
        layout.EFFORTS: [
            {"id": name, "point": point} for name, locomotive in locomotives for point in locomotive["effort"]
        ],
        layout.AREAS: [
            {"id": name, "sections": area} for name, locomotive in locomotives for area in locomotive.get("areas", ())
        ],
    }
    for sheet, field in _SEGMENT_FIELDS.items():
        rows[sheet] = [
            row | {"from": segment["from"], "to": segment["to"]}
            for segment in scenario["segments"]
            for row in segment.get(field, ())
        ]
    for sheet, field in _STATION_LAYOUT_FIELDS.items():
        rows[sheet] = [
            row | {"station": station["id"]}
            for station in scenario["stations"]
            for row in station.get("layout", {}).get(field, ())
        ]
    return rows


def add_physical(scenario: Item, records: RecordsBySheet, sources: SourceMap) -> list[InputIssue]:
    """Add the rows of the physical sheets to a scenario's plain values, and return the issues in those rows."""
    issues = list(_add_to_segments(scenario["segments"], records, sources))
    _add_station_layouts(scenario["stations"], records, sources)
    locomotives = scenario["locomotives"] = {}
    issues += _add_locomotives(locomotives, records, sources)
    consists = [item.get("consist", {}) for item in (*scenario["classes"].values(), *scenario["trains"])]
    for item in (*locomotives.values(), *consists):
        if "resistance" in item:
            item["resistance"] = as_list(item["resistance"], 3, blank=0)
    return issues


def _without(values: Item, *keys: str) -> Item:
    return {key: value for key, value in values.items() if key not in keys}


def _add_to_segments(segments: list[Item], records: RecordsBySheet, sources: SourceMap) -> Iterator[InputIssue]:
    """Give each segment its profile, speed restrictions and signals, yielding the issues."""
    index_by_ends = {(segment["from"], segment["to"]): index for index, segment in enumerate(segments)}
    for sheet, field in _SEGMENT_FIELDS.items():
        for record in records[sheet]:
            index = index_by_ends.get((record.values["from"], record.values["to"]))
            if index is None:
                reason = message(
                    "workbook.no_such_segment",
                    "no segment has these ends in this order. Name them as the sheet of segments does.",
                )
                yield record.issue("to", reason)
                continue
            rows = segments[index].setdefault(field, [])
            rows.append(_without(sources.add(("segments", index, field, len(rows)), record), "from", "to"))


def _add_station_layouts(stations: list[Item], records: RecordsBySheet, sources: SourceMap) -> None:
    index_by_id = {station["id"]: index for index, station in enumerate(stations)}
    for sheet, field in _STATION_LAYOUT_FIELDS.items():
        for record in records[sheet]:
            index = index_by_id[record.values["station"]]
            rows = stations[index].setdefault("layout", {"throats": []}).setdefault(field, [])
            rows.append(_without(sources.add(("stations", index, "layout", field, len(rows)), record), "station"))


def _add_locomotives(locomotives: Item, records: RecordsBySheet, sources: SourceMap) -> Iterator[InputIssue]:
    """Add each locomotive with its tractive effort and its working areas, yielding the issues."""
    for record in records[layout.LOCOMOTIVES]:
        name = record.values["id"]
        if name in locomotives:
            reason = message("workbook.repeated_locomotive", "an earlier row has this locomotive. Keep one.")
            yield record.issue("id", reason)
        values = sources.add(("locomotives", name), record)
        locomotives[name] = _without(values, "id") | {"effort": [], "areas": []}
    for sheet, field, key in ((layout.EFFORTS, "effort", "point"), (layout.AREAS, "areas", "sections")):
        for record in records[sheet]:
            name = record.values["id"]
            if name not in locomotives:
                yield record.issue("id", unknown_name_message(nouns.LOCOMOTIVE, name, locomotives))
                continue
            rows = locomotives[name][field]
            value = sources.add(("locomotives", name, field, len(rows)), record, key)[key]
            rows.append(as_list(value, 2) if field == "effort" else value)
