"""Writing a scenario as the tables of its sheets."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from nytka.formats.tabular import cells
from nytka.formats.tabular.spreadsheets import Table
from nytka.formats.workbook import layout
from nytka.formats.workbook.layout import KEYWORDS, Column, SheetLayout
from nytka.formats.workbook.physical import physical_rows
from nytka.formats.workbook.records import Item
from nytka.model import Scenario, Train
from nytka.model.clock import clock, duration
from nytka.model.explicit_fields import explicit_fields
from nytka.model.routes import Router
from nytka.model.serialisation import compact_dict

_TEXT_KINDS = ("text", "station", "class", "train", "time", "days", "dates", "months", "names")
_SHEET_OF_IDS = {"station": layout.STATIONS, "class": layout.CLASSES, "train": layout.TRAINS}
"""For each kind of column that refers to another sheet, the sheet whose first column lists its choices."""


def tables_of(scenario: Scenario, language: str = "en") -> list[Table]:
    """Return a table for each of a scenario's sheets. Values that Nytka derived are left out."""
    plain, router = compact_dict(scenario, mode="python"), Router(scenario.link)
    for field in ("stations", "segments", "trains"):
        plain[field] = list(map(explicit_fields, plain[field]))
    stations, segments, trains = plain["stations"], plain["segments"], plain["trains"]
    rows: dict[SheetLayout, list[Item]] = {
        layout.SCENARIO: [plain],
        layout.STATIONS: [station | {"tracks": None} if _lists_tracks(station) else station for station in stations],
        layout.TRACKS: [
            track | {"station": station["id"]}
            for station in filter(_lists_tracks, stations)
            for track in station["tracks"]
        ],
        layout.SEGMENTS: segments,
        layout.RUNNING_TIMES: [row for segment in segments for row in _running_time_rows(segment)],
        layout.SECTIONS: [
            section | {"station": station} for section in plain.get("sections", ()) for station in section["stations"]
        ],
        layout.CLASSES: [_class_row(name, fields) for name, fields in plain["classes"].items()],
        layout.TRAINS: [train | {"from": train["route"][0], "to": train["route"][-1]} for train in trains],
        layout.STOPS: [
            row
            for train, fields in zip(scenario.trains, trains, strict=True)
            for row in _stop_rows(train, fields, router)
        ],
        layout.CONNECTIONS: [
            connection | {"train": train["id"]} for train in trains for connection in train.get("connections", ())
        ],
        layout.CLOSURES: list(plain.get("closures", ())),
        **physical_rows(plain),
        layout.NOTES: [{"text": text} for text in scenario.notes],
    }
    return [table_of(sheet, items, language) for sheet, items in rows.items()]


def table_of(sheet: SheetLayout, items: list[Item], language: str) -> Table:
    """Return a sheet's table, with a row for each item and the headings and keywords in the given language."""
    columns = sheet.columns
    return Table(
        sheet.name(language),
        [column.heading(language) for column in columns],
        [[_cell_value(item, column, language) for column in columns] for item in items],
        notes={index: column.note for index, column in enumerate(columns)},
        choices={index: formula for index, column in enumerate(columns) if (formula := _choices(column, language))},
        text_columns=[index for index, column in enumerate(columns) if column.kind in _TEXT_KINDS],
    )


def _lists_tracks(station: Item) -> bool:
    """Return whether a station describes its tracks one by one, and does not merely count them."""
    return isinstance(station.get("tracks"), tuple)


def _class_row(name: str, fields: Item) -> Item:
    row = fields | {"class": name}
    if "max_stretch_pct" in row and row["max_stretch_pct"] is None:
        row["max_stretch_pct"] = "no limit"  # An empty cell would mean the default.
    return row


def _running_time_rows(segment: Item) -> Iterator[Item]:
    ends = segment["from"], segment["to"]
    for class_, times_by_direction in segment.get("run", {}).items():
        for direction, times in times_by_direction.items():
            origin, target = ends if direction == "forward" else ends[::-1]
            yield {"from": origin, "to": target, "class": class_, "run": times}


def _stop_rows(train: Train, fields: Item, router: Router) -> list[Item]:
    """Return a row for each station at which a train has values, or for all if those alone would not give its route."""
    all_rows, filled_rows = [], []
    for index, station in enumerate(train.route):
        values = {
            field: fields[field][station]
            for field in ("stops", "windows", "pinned")
            if station in fields.get(field, ())
        }
        values |= {field: fields[field][index] for field in ("fixed", "run") if index < len(fields.get(field, ()))}
        if station in train.stops:
            values["stands"] = True
        row = values | {"train": train.id, "station": station}
        all_rows.append(row)
        if values:
            filled_rows.append(row)
    implied_route = router.through([train.route[0], *(row["station"] for row in filled_rows), train.route[-1]])
    return filled_rows if implied_route == list(train.route) else all_rows


def _cell_value(item: Item, column: Column, language: str) -> Any:
    """Return what to write in a column for an item, in the form that the reader takes back."""
    value = _get_nested(item, column.steps)
    if isinstance(value, bool):
        value = "yes" if value else "no"
    if value is None or value == ():
        return None
    if language == "uk" and value in KEYWORDS.get(column.kind, ()):
        return KEYWORDS[column.kind][value]
    match column.kind:
        case "time":
            return clock(value).replace("-", "−")
        case "duration":
            return duration(value) if value % 60 else value // 60
        case "dates":
            return cells.dates_text(value)
        case "months" | "names":
            return ", ".join(map(str, value))
    if isinstance(value, date):
        return str(value)
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _get_nested(value: Any, steps: tuple[str | int, ...]) -> Any:
    for step in steps:
        if value is None:
            break
        value = value[step] if isinstance(step, int) else value.get(step)
    return value


def _choices(column: Column, language: str) -> str | None:
    """Return the formula of a column's drop-down list, or None if it has none."""
    if column.kind in _SHEET_OF_IDS:
        return f"'{_SHEET_OF_IDS[column.kind].name(language)}'!$A$2:$A$20000"
    if column.kind in KEYWORDS and column.kind != "stretch":
        keywords = KEYWORDS[column.kind]
        return '"' + ",".join(keywords.values() if language == "uk" else keywords) + '"'
    return None
