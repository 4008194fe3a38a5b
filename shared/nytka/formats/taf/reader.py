"""Reading the TAF TSI messages that a carrier sends."""

import re
from datetime import date, datetime, time, timedelta, tzinfo
from functools import cache
from pathlib import Path
from typing import Any

from lxml import etree

from nytka.errors import InputError, InputIssue
from nytka.formats.taf.elements import (
    Element,
    error_at,
    find_all,
    find_text,
    require_datetime,
    require_element,
    require_text,
)
from nytka.formats.taf.values import NAMESPACE, TYPES, UNKNOWN_COUNTRY, Header, Identifier, LocationIndex
from nytka.formats.validation import parse_value
from nytka.messages import message, message_of, plural_message
from nytka.model import Scenario
from nytka.model.categories import guess_category
from nytka.model.clock import DAY, HOUR
from nytka.model.requests import PathRequest

_Timings = dict[str, dict[str, int]]
"""The times at one location, in seconds: by event, and then by "earliest", "time" or "latest"."""

_ACCEPTED_KINDS = ("PathRequestMessage", "PathConfirmedMessage", "PathDetailsRefusedMessage", "PathCanceledMessage")
_MAX_IDENTIFIERS = _MAX_SCHEMA_ERRORS = 20
_CORE_LENGTH = 12
# The first letter of a TimingQualifierCode says earliest, latest, actual or public. The last says arrival, departure
# or running through.
_BOUND_BY_LETTER = {"E": "earliest", "L": "latest", "A": "time", "P": "time"}
_EVENT_BY_LETTER = {"A": "arrival", "D": "departure", "T": "departure"}
_TIME_PATTERN = r"([01]\d|2[0-3]):[0-5]\d:[0-5]\d(\.\d+)?(Z|[+-](0\d|1[0-4]):[0-5]\d)?"
_PASSENGER_TRAIN, _FREIGHT_TRAIN = "1", "2"
_CATEGORY_BY_TRAIN_TYPE = {_PASSENGER_TRAIN: "passenger", _FREIGHT_TRAIN: "freight"}
_COMMERCIAL_STOP = "TrainActivity[TrainActivityType='0001']"


@cache
def load_schema(file: Path) -> Any:
    """Return the XML schema of TAF TSI from a file that the user supplies, or raise InputError."""
    try:
        return etree.XMLSchema(etree.parse(file))
    except (OSError, etree.LxmlError) as error:
        raise InputError(
            message(
                "taf.invalid_schema",
                "this is not the TAF TSI schema: {reason}. Give taf_cat_complete.xsd, with its code lists beside it.",
                reason=error,
            ),
            str(file),
        ) from None


class TafMessage:
    """A carrier's message. It is parsed without expanding any entity or fetching anything.

    Attributes:
        kind: The name of its root element, such as "PathRequestMessage".
        header: What an answer to it needs.
        status: Its MessageStatus: "1" is new, "2" a modification and "3" a deletion.
        purpose: Its TypeOfRequest: "1" is a study, "2" a request and "3" a modification.
    """

    def __init__(self, data: bytes) -> None:
        self._root = _parse_xml(data)
        self.kind: str = etree.QName(self._root).localname
        self.header = _read_header(self._root, self.kind)
        self.status = find_text(self._root, "MessageStatus")
        self.purpose = find_text(self._root, "TypeOfRequest")

    def validate(self, schema: Any) -> None:
        """Raise InputError unless the message conforms to a schema from `load_schema`."""
        if not schema.validate(self._root):
            raise InputError(
                InputIssue((), message_of(error.message.replace(f"{{{NAMESPACE}}}", "")), error.line)
                for error in list(schema.error_log)[:_MAX_SCHEMA_ERRORS]
            )

    def reference(self) -> str:
        """Return the reference of the path request or the path that the message is about, or raise InputError."""
        if self.header.reference is None:
            raise error_at(
                self._root,
                message(
                    "taf.no_reference",
                    "it names no path request or path. Add PlannedTransportIdentifiers of type PR or PA.",
                ),
            )
        return self.header.reference

    def affected(self, network: Scenario, zone: tzinfo) -> list[tuple[str, str, list[date]]]:
        """Return the first station, the last station and the dates of each section that a cancellation concerns."""
        locations = LocationIndex(network)
        return [
            (
                _read_station(require_element(section, "StartOfSection"), locations),
                _read_station(require_element(section, "EndOfSection"), locations),
                _read_dates(require_element(section, "PlannedCalendar"), zone),
            )
            for section in find_all(self._root, "AffectedSection")
        ]

    def request(self, network: Scenario, zone: tzinfo) -> PathRequest:
        """Return the request in a PathRequestMessage, or raise InputError.

        Args:
            network: The network whose stations and classes the message names.
            zone: The timetable's time zone, into which times that name a zone are converted.
        """
        path, locations = require_element(self._root, "PathInformation"), LocationIndex(network)
        dates = _read_dates(require_element(path, "PlannedCalendar"), zone)
        journey = find_all(path, "PlannedJourneyLocation")
        if len(journey) < 2:
            raise error_at(
                path, message("taf.too_few_locations", "it has fewer than two locations. Give the first and the last.")
            )
        stations = [_read_station(location, locations) for location in journey]
        calls = list(zip(stations, journey, strict=True))
        timings = {station: _read_timings(location, dates, zone) for station, location in calls}
        candidates = (*self._reference_stations(locations), *stations)
        anchor_station = next((station for station in candidates if timings.get(station)), None)
        if anchor_station is None:
            raise error_at(path, message("taf.no_timing", "no location has a Timing. Give at least one."))
        # The anchor takes one event's times, and all the others become windows.
        event = "departure" if "departure" in timings[anchor_station] else "arrival"
        anchor = _anchor_times(timings[anchor_station].pop(event)) | {"station": anchor_station, "event": event}
        lengths = [int(require_text(length, ".", r"\d{1,4}")) for length in find_all(self._root, ".//TrainLength")]
        fields = {
            "id": self._train_id(),
            "class": self._train_class(network),
            "anchor": anchor,
            "from": stations[0],
            "to": stations[-1],
            "via": stations[1:-1],
            "length_m": max(lengths, default=None),
            "dates": dates,
            "stops": {station: _read_stop(location) for station, location in calls},
            "windows": {station: windows for station in timings if (windows := _windows(timings[station]))},
        }
        return parse_value(PathRequest, fields)

    def _reference_stations(self, locations: LocationIndex) -> list[str]:
        """Return the stations from whose times the carrier wants the path to be planned."""
        stations = (
            locations.station(
                find_text(element, "CountryCodeISO") or "", find_text(element, "LocationPrimaryCode") or ""
            )
            for element in find_all(self._root, "TrainInformation/PathPlanningReferenceLocation")
        )
        return [station for station in stations if station]

    def _train_id(self) -> str:
        """Return the train's number, or else the core of the request's identifier without its padding."""
        core = self.reference()[:_CORE_LENGTH].strip("-*")
        return find_text(self._root, ".//OperationalTrainNumber") or core or "train"

    def _train_class(self, network: Scenario) -> str:
        """Return the class that a parameter names, or else the first that suits the TrainType, or the only one."""
        for parameter in find_all(self._root, ".//NetworkSpecificParameter"):
            if (find_text(parameter, "Name") or "").casefold() == "class":
                return require_text(parameter, "Value")
        category = _CATEGORY_BY_TRAIN_TYPE.get(find_text(self._root, ".//TrainType") or _FREIGHT_TRAIN)
        for name in network.classes:
            if len(network.classes) == 1 or (category is not None and guess_category(name) == category):
                return name
        raise error_at(
            self._root,
            message(
                "taf.no_class",
                "no class suits its TrainType. Add a NetworkSpecificParameter named class: {classes}.",
                classes=", ".join(network.classes),
            ),
        )


def _parse_xml(data: bytes) -> Element:
    """Return the root element, or raise InputError unless it is that of a message that Nytka accepts."""
    parser = etree.XMLParser(resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True)
    try:
        root = etree.fromstring(data, parser)
    except etree.XMLSyntaxError as error:
        reason = message("taf.invalid_xml", "this is not sound XML: {reason}.", reason=error.msg)
        raise InputError([InputIssue((), reason, error.lineno)]) from None
    if root.getroottree().docinfo.doctype:
        raise InputError(message("taf.doctype", "it has a DOCTYPE, which no TAF TSI message has. Remove it."))
    name = etree.QName(root)
    if name.namespace != NAMESPACE or name.localname not in _ACCEPTED_KINDS:
        raise error_at(
            root,
            message(
                "taf.unsupported_message",
                "Nytka takes {kinds}, in the namespace {namespace}.",
                kinds=", ".join(_ACCEPTED_KINDS),
                namespace=NAMESPACE,
            ),
        )
    return root


def _read_header(root: Element, kind: str) -> Header:
    identifiers = tuple(
        Identifier(
            kind=require_text(element, "ObjectType", "TR|RO|PA|CR|PR|CN|CM|CP"),
            company=require_text(element, "Company", "[0-9A-Z]{4}"),
            core=require_text(element, "Core", "[-*0-9A-Z]{12}"),
            variant=require_text(element, "Variant", "[0-9A-Z]{2}"),
            year=require_text(element, "TimetableYear", "20(1[2-9]|[2-8][0-9]|9[0-7])"),
        )
        for element in find_all(root, "Identifiers/PlannedTransportIdentifiers")[:_MAX_IDENTIFIERS]
    )
    return Header(
        type=TYPES[kind],
        id=require_text(root, "MessageHeader/MessageReference/MessageIdentifier"),
        time=require_datetime(root, "MessageHeader/MessageReference/MessageDateTime"),
        sender=require_text(root, "MessageHeader/Sender", "[0-9A-Z]{4}"),
        recipient=require_text(root, "MessageHeader/Recipient", "[0-9A-Z]{4}"),
        identifiers=identifiers,
        country=(find_text(root, ".//CountryCodeISO") or UNKNOWN_COUNTRY)[:2].ljust(2, "Z"),
    )


def _read_station(location: Element, locations: LocationIndex) -> str:
    country = require_text(location, "CountryCodeISO")
    code = require_text(location, "LocationPrimaryCode", r"\d{1,5}")
    station = locations.station(country, code)
    if station is None:
        raise error_at(
            location,
            message(
                "taf.unknown_location",
                "no station, or more than one, has the location code {location}. Check it against the network.",
                location=country + code,
            ),
        )
    return station


def _read_dates(calendar: Element, zone: tzinfo) -> list[date]:
    """Return the dates that a calendar's bitmap marks. A calendar of one day needs no bitmap."""
    first = _read_date(calendar, "ValidityPeriod/StartDateTime", zone)
    bitmap = require_text(calendar, "BitmapDays", "[01]{1,740}") if find_text(calendar, "BitmapDays") else "1"
    day_count = len(bitmap)
    if find_text(calendar, "ValidityPeriod/EndDateTime"):
        day_count = (_read_date(calendar, "ValidityPeriod/EndDateTime", zone) - first).days + 1
    if len(bitmap) != day_count or "1" not in bitmap:
        raise error_at(
            calendar,
            plural_message(
                "taf.wrong_bitmap",
                "its period has {count} days. BitmapDays needs a digit for each, and at least one 1.",
                "its period has {count} days. BitmapDays needs a digit for each, and at least one 1.",
                count=day_count,
            ),
        )
    return [first + timedelta(step) for step, bit in enumerate(bitmap) if bit == "1"]


def _read_date(calendar: Element, path: str, zone: tzinfo) -> date:
    """Return the date of a period's end.

    The first or last second of a day names that date, whatever its zone. Any other time is taken as an instant,
    whose date is that in the timetable's zone.
    """
    moment = require_datetime(calendar, path)
    if moment.tzinfo and moment.time() not in (time(), time(23, 59, 59)):
        moment = moment.astimezone(zone)
    return moment.date()


def _read_timings(location: Element, dates: list[date], zone: tzinfo) -> _Timings:
    timings: _Timings = {}
    for timing in find_all(location, "TimingAtLocation/Timing"):
        code = timing.get("TimingQualifierCode") or timing.get(f"{{{NAMESPACE}}}TimingQualifierCode") or ""
        if not re.fullmatch("[PELA]L[AD]|[EAL]RT", code):
            raise error_at(timing, message("taf.no_qualifier", "it needs a TimingQualifierCode, such as ALD or ELD."))
        event, bound = _EVENT_BY_LETTER[code[-1]], _BOUND_BY_LETTER[code[0]]
        timings.setdefault(event, {})[bound] = _read_local_time(timing, dates, zone)
    return timings


def _read_local_time(timing: Element, dates: list[date], zone: tzinfo) -> int:
    """Return a timing in seconds from local midnight of the train's date. It must be the same on all the dates."""
    text = require_text(timing, "Time", _TIME_PATTERN)
    time_of_day, day_offset = time.fromisoformat(text), int(require_text(timing, "Offset", r"[+-]?\d{1,2}"))
    local_times = set()
    for day in dates:
        moment = datetime.combine(day + timedelta(day_offset), time_of_day)
        if moment.tzinfo:
            moment = moment.astimezone(zone).replace(tzinfo=None)
        local_times.add(moment - datetime.combine(day, time()))
    if len(local_times) > 1:
        raise error_at(
            timing,
            message(
                "taf.clocks_change",
                "{time} is not one local time on all its dates, since the clocks change. Leave its zone out.",
                time=text,
            ),
        )
    return local_times.pop() // timedelta(seconds=1)


def _read_stop(location: Element) -> dict[str, int] | None:
    """Return the fields of the stop at a location, or None if the train need not stop there."""
    if find_text(location, "TimingAtLocation/DwellTime") is None:
        return {} if find_all(location, _COMMERCIAL_STOP) else None
    minutes = float(require_text(location, "TimingAtLocation/DwellTime", r"\d{1,5}(\.\d*)?"))
    return {"min": round(60 * minutes)}


def _anchor_times(times: dict[str, int]) -> dict[str, Any]:
    """Return the wished time with both its limits.

    A limit that is not given lies an hour from the wished time, or two hours from the other limit if that is all
    there is.
    """
    wished = times.get("time", times.get("earliest", times.get("latest", DAY)))
    leeway = HOUR if "time" in times else 2 * HOUR
    return {
        "time": wished,
        "earliest": times.get("earliest", wished - leeway),
        "latest": times.get("latest", wished + leeway),
    }


def _windows(timings: _Timings) -> dict[str, tuple[int | None, int | None]]:
    """Return the earliest and latest time of each event that has either."""
    return {
        event: (times.get("earliest"), times.get("latest"))
        for event, times in timings.items()
        if "earliest" in times or "latest" in times
    }
