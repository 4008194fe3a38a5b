"""A timetable's passenger trains as a feed."""

import csv
import io
from collections.abc import Collection, Iterable, Sequence
from datetime import date, timedelta

from nytka.errors import InputError, unknown_name_message, warn
from nytka.model import Scenario, Timetable, Train
from nytka.model.clock import DAY
from nytka.model.operating_days import operating_dates
from nytka.rules.checker import paths_on_route

_PASSENGER = ("pass", "пас", "suburb", "прим")


def carries_passengers(train: Train) -> bool:
    return train.class_.casefold().startswith(_PASSENGER) or any(stop.platform for stop in train.stops.values())


def _file(header: str, rows: Iterable[Sequence[object]]) -> bytes:
    csv.writer(buffer := io.StringIO()).writerows([header.split(), *rows])
    return buffer.getvalue().encode()


def _time(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def feed_files(
    scenario: Scenario,
    timetable: Timetable,
    *,
    first: date | None = None,
    last: date | None = None,
    classes: Collection[str] = (),
    agency: str | None = None,
    url: str | None = None,
) -> dict[str, bytes]:
    """Dates are the period's; without one, a year from today. Only required stops and the two ends are listed."""
    for name in set(classes) - set(scenario.classes):
        raise InputError(unknown_name_message("class", name, scenario.classes))
    paths = [
        pair
        for pair in paths_on_route(scenario, timetable)
        if not pair[0].replaces and (pair[0].class_ in classes if classes else carries_passengers(pair[0]))
    ]
    if not paths:
        raise InputError("the timetable has no passenger train. Name the classes that are.")
    first = first or (scenario.period[0] if scenario.period else date.today())
    last = last or (scenario.period[1] if scenario.period else first + timedelta(364 * scenario.repeats_daily))
    if not 0 <= (last - first).days <= 3660:
        raise InputError(f"the feed would run from {first} to {last}. Give dates in order, at most ten years apart.")
    called = {name for train, _ in paths for index, name in enumerate(train.route) if train.must_stand(index)}
    stations = [own for own in scenario.stations if own.id in called]
    if unplaced := [own.label for own in stations if own.lat is None or own.lon is None]:
        more = f" and {len(unplaced) - 3} more" if len(unplaced) > 3 else ""
        raise InputError(f"GTFS needs each stop's place. Give lat and lon for {', '.join(unplaced[:3])}{more}.")
    if not scenario.time_zone:
        warn("The scenario has no time_zone, so the feed says UTC. Set it before you publish the feed.")
    if not url:
        warn("The agency's address is given as example.org. Set its url before you publish the feed.")
    days = [first + timedelta(step) for step in range((last - first).days + 1)]
    services: dict[tuple[date, ...], int] = {}
    routes: dict[tuple[str, str, str], int] = {}
    trips, calls = [], list[Sequence[object]]()
    for train, path in paths:
        # GTFS has no times before midnight, so such a train counts from the day before.
        lap = min(0, path.calls[0].arrival // DAY)
        if dates := tuple(day + timedelta(lap) for day in operating_dates(train, days, scenario.period)):
            route = routes.setdefault((train.class_, *sorted((train.route[0], train.route[-1]))), len(routes) + 1)  # type: ignore[arg-type]
            trips.append(
                (
                    route,
                    services.setdefault(dates, len(services) + 1),
                    train.id,
                    train.variant_of or train.id,
                    scenario.station[train.route[-1]].label,
                )
            )
            calls += (
                (train.id, _time(call.arrival - lap * DAY), _time(call.departure - lap * DAY), call.station, index)
                for index, call in enumerate(path.calls)
                if train.must_stand(index)
            )
    if not trips:
        raise InputError(f"no passenger train runs from {first} to {last}. Choose other dates.")
    return {
        "agency.txt": _file(
            "agency_id agency_name agency_url agency_timezone",
            [(1, agency or scenario.name or "Railway", url or "https://example.org", scenario.time_zone or "UTC")],
        ),
        "stops.txt": _file(
            "stop_id stop_name stop_lat stop_lon", ((own.id, own.label, own.lat, own.lon) for own in stations)
        ),
        "routes.txt": _file(
            "route_id agency_id route_long_name route_desc route_type",
            ((number, 1, scenario.segment_name(*own[1:]), own[0], 2) for own, number in routes.items()),
        ),
        "trips.txt": _file("route_id service_id trip_id trip_short_name trip_headsign", trips),
        "stop_times.txt": _file("trip_id arrival_time departure_time stop_id stop_sequence", calls),
        "calendar_dates.txt": _file(
            "service_id date exception_type",
            ((number, f"{day:%Y%m%d}", 1) for dates, number in services.items() for day in dates),
        ),
    }
