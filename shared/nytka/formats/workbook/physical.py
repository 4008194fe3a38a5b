"""The sheets of profiles, signals, layouts and locomotives, from and to the parts that they belong to."""

from collections.abc import Callable, Iterator
from typing import Any

from nytka.errors import InputIssue, Location, unknown_name_message
from nytka.formats.workbook import layout
from nytka.formats.workbook.layout import Layout
from nytka.formats.workbook.records import Record

Item = dict[Any, Any]

_OF_SEGMENTS = {layout.PROFILES: "profile", layout.RESTRICTIONS: "restrictions", layout.SIGNALS: "signals"}
_OF_STATIONS = {layout.THROATS: "throats", layout.ROUTES: "routes"}


def physical_rows(plain: Item) -> dict[Layout, list[Item]]:
    stock = plain.get("locomotives", {})
    rows: dict[Layout, list[Item]] = {
        layout.LOCOMOTIVES: [own | {"id": name} for name, own in stock.items()],
        layout.EFFORTS: [{"id": name, "point": point} for name, own in stock.items() for point in own["effort"]],
        layout.AREAS: [{"id": name, "sections": area} for name, own in stock.items() for area in own.get("areas", ())],
    }
    for sheet, field in _OF_SEGMENTS.items():
        rows[sheet] = [
            row | {"from": own["from"], "to": own["to"]} for own in plain["segments"] for row in own.get(field, ())
        ]
    for sheet, field in _OF_STATIONS.items():
        rows[sheet] = [
            row | {"station": own["id"]} for own in plain["stations"] for row in own.get("layout", {}).get(field, ())
        ]
    return rows


def add_physical(plain: Item, records: dict[Layout, list[Record]], note: Callable[..., Item]) -> Iterator[InputIssue]:
    """`note` is told which place comes from which row, and gives the row's values."""

    def append(items: list[Any], place: Location, record: Record, *keys: str) -> None:
        items.append({key: value for key, value in note((*place, len(items)), record).items() if key not in keys})

    segments = {(own["from"], own["to"]): index for index, own in enumerate(plain["segments"])}
    for record, field in ((record, field) for sheet, field in _OF_SEGMENTS.items() for record in records[sheet]):
        if (index := segments.get((record.values["from"], record.values["to"]))) is None:
            yield record.mistake(
                "to", "no segment has these ends in this order. Name them as the sheet of segments does."
            )
        else:
            append(plain["segments"][index].setdefault(field, []), ("segments", index, field), record, "from", "to")
    stations = {own["id"]: index for index, own in enumerate(plain["stations"])}
    for record, field in ((record, field) for sheet, field in _OF_STATIONS.items() for record in records[sheet]):
        throats = plain["stations"][index := stations[record.values["station"]]].setdefault("layout", {"throats": []})
        append(throats.setdefault(field, []), ("stations", index, "layout", field), record, "station")
    stock = plain["locomotives"] = {}
    for record in records[layout.LOCOMOTIVES]:
        own = note(("locomotives", name := record.values["id"]), record)
        if name in stock:
            yield record.mistake("id", "an earlier row has this locomotive. Keep one.")
        stock[name] = {key: value for key, value in own.items() if key != "id"} | {"effort": [], "areas": []}
    for sheet, field, key in ((layout.EFFORTS, "effort", "point"), (layout.AREAS, "areas", "sections")):
        for record in records[sheet]:
            if (name := record.values["id"]) not in stock:
                yield record.mistake("id", unknown_name_message("locomotive", name, stock))
                continue
            value = note(("locomotives", name, field, len(stock[name][field])), record, key)[key]
            stock[name][field].append([value[0], value[1]] if isinstance(value, dict) else value)
    for holder in (
        *stock.values(),
        *(own.get("consist", {}) for own in (*plain["classes"].values(), *plain["trains"])),
    ):
        if "resistance" in holder:
            holder["resistance"] = [holder["resistance"].get(index, 0) for index in range(3)]
