"""From a scenario to its sheets."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from nytka.formats.tabular import cells
from nytka.formats.tabular.spreadsheets import Table
from nytka.formats.workbook import layout
from nytka.formats.workbook.layout import KEYWORDS, Column, Layout
from nytka.formats.workbook.physical import physical_rows
from nytka.model import Scenario, Train
from nytka.model.clock import clock, duration
from nytka.model.explicit_fields import explicit_fields
from nytka.model.routes import Router

Item = dict[str, Any]

_TEXT = ("text", "station", "class", "train", "time", "days", "dates", "months", "names")


def tables_of(scenario: Scenario, language: str = "en") -> list[Table]:
    plain, ways = scenario.model_dump(by_alias=True, exclude_defaults=True), Router(scenario.link)
    plain |= {field: list(map(explicit_fields, plain[field])) for field in ("stations", "segments", "trains")}
    stations, segments = plain["stations"], plain["segments"]
    items: dict[Layout, list[Item]] = {
        layout.SCENARIO: [plain],
        layout.STATIONS: [
            own | {"tracks": own["tracks"] if isinstance(own.get("tracks"), int) else None} for own in stations
        ],
        layout.TRACKS: [
            track | {"station": own["id"]}
            for own in stations
            if isinstance(own.get("tracks"), tuple)
            for track in own["tracks"]
        ],
        layout.SEGMENTS: list(segments),
        layout.RUNNING_TIMES: [row for segment in segments for row in _running_times(segment)],
        layout.SECTIONS: [own | {"station": name} for own in plain.get("sections", ()) for name in own["stations"]],
        layout.CLASSES: [own | {"class": name} | _stretch(own) for name, own in plain["classes"].items()],
        layout.TRAINS: [own | {"from": own["route"][0], "to": own["route"][-1]} for own in plain["trains"]],
        layout.STOPS: [
            row for pair in zip(scenario.trains, plain["trains"], strict=True) for row in _stops(*pair, ways)
        ],
        layout.CONNECTIONS: [
            terms | {"train": own["id"]} for own in plain["trains"] for terms in own.get("connections", ())
        ],
        layout.CLOSURES: list(plain.get("closures", ())),
        **physical_rows(plain),
        layout.NOTES: [{"text": text} for text in scenario.notes],
    }
    return [table_of(sheet, own, language) for sheet, own in items.items()]


def _stretch(rates: Item) -> Item:
    return {"max_stretch_pct": "no limit"} if rates.get("max_stretch_pct", 0) is None else {}


def _running_times(segment: Item) -> Iterator[Item]:
    for name, times in segment.get("run", {}).items():
        for way, run in times.items():
            ends = (segment["from"], segment["to"])[:: 1 if way == "forward" else -1]
            yield {"from": ends[0], "to": ends[1], "class": name, "run": run}


def _stops(train: Train, plain: Item, ways: Router) -> list[Item]:
    """Only the stations at which something is said, unless they would not give its route."""
    rows: list[Item] = []
    for index, name in enumerate(train.route):
        row = {field: plain[field][name] for field in ("stops", "windows", "pinned") if name in plain.get(field, ())}
        row |= {field: plain[field][index] for field in ("fixed", "run") if index < len(plain.get(field, ()))}
        rows.append(row | {"train": train.id, "station": name} | ({"stands": True} if name in train.stops else {}))
    said = [row for row in rows if len(row) > 2]
    return (
        said
        if ways.through([train.route[0], *(row["station"] for row in said), train.route[-1]]) == list(train.route)
        else rows
    )


def _value(item: Any, column: Column, language: str) -> Any:
    for step in column.steps:
        item = None if item is None else item[step] if isinstance(step, int) else item.get(step)
    if isinstance(item, bool):
        item = "yes" if item else "no"
    if item is None or item == ():
        return None
    if language == "uk" and item in KEYWORDS.get(column.kind, ()):
        return KEYWORDS[column.kind][item]
    match column.kind:
        case "time":
            return clock(item).replace("-", "−")
        case "duration":
            return duration(item) if item % 60 else item // 60
        case "dates":
            return cells.dates_text(item)
        case "months" | "names":
            return ", ".join(map(str, item))
    return str(item) if isinstance(item, date) else int(item) if isinstance(item, float) and item.is_integer() else item


def _choices(column: Column, language: str) -> str | None:
    listed = {"station": layout.STATIONS, "class": layout.CLASSES, "train": layout.TRAINS}
    if column.kind in listed:
        return f"'{listed[column.kind].name(language)}'!$A$2:$A$20000"
    if column.kind in KEYWORDS and column.kind != "stretch":
        words = KEYWORDS[column.kind]
        return '"' + ",".join(words.values() if language == "uk" else words) + '"'
    return None


def table_of(sheet: Layout, items: list[Item], language: str) -> Table:
    columns = sheet.columns
    return Table(
        sheet.name(language),
        [column.heading(language) for column in columns],
        [[_value(item, column, language) for column in columns] for item in items],
        notes={index: column.note for index, column in enumerate(columns)},
        choices={index: own for index, column in enumerate(columns) if (own := _choices(column, language))},
        text_columns=[index for index, column in enumerate(columns) if column.kind in _TEXT],
    )
