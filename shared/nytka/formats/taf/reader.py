"""The messages that a carrier sends."""

import re
from datetime import date, datetime, time, timedelta, tzinfo
from functools import cache
from pathlib import Path
from typing import Any

from lxml import etree

from nytka.errors import InputError, InputIssue, quoted
from nytka.formats.taf.values import NAMESPACE, TYPES, Header, Identifier, Locations
from nytka.formats.validation import parse_value
from nytka.model import Scenario
from nytka.model.clock import DAY, HOUR
from nytka.model.requests import PathRequest

Element = Any

READ = ("PathRequestMessage", "PathConfirmedMessage", "PathDetailsRefusedMessage", "PathCanceledMessage")
_EVENTS = {"A": "arrival", "D": "departure", "T": "departure"}
_BOUNDS = {"E": "earliest", "L": "latest", "A": "time", "P": "time"}
_CLASSES = {"1": ("pass", "пас"), "2": ("freight", "вант")}


@cache
def load_schema(file: Path) -> Any:
    try:
        return etree.XMLSchema(etree.parse(file))
    except (OSError, etree.LxmlError) as error:
        raise InputError(
            f"this is not the TAF TSI schema: {error}. Give taf_cat_complete.xsd, with its code lists beside it.",
            str(file),
        ) from None


def _wrong(element: Element, message: str) -> InputError:
    return InputError([InputIssue((etree.QName(element).localname,), message, element.sourceline)])


def _all(element: Element, path: str) -> list[Element]:
    return list(element.findall(path, {None: NAMESPACE}))


def _text(element: Element, path: str) -> str | None:
    return next(((own.text or "").strip() or None for own in _all(element, path)), None)


def _needed(element: Element, path: str, pattern: str = r"[^\x00-\x1f]{1,255}") -> str:
    if (text := _text(element, path)) is None:
        raise _wrong(element, f"it has no {path}. Add that.")
    if not re.fullmatch(pattern, text, re.ASCII):
        raise _wrong(_all(element, path)[0], f"{quoted(text)} is not allowed here. See the schema.")
    return text


def _moment(element: Element, path: str) -> datetime:
    try:
        moment = datetime.fromisoformat(_needed(element, path))
    except ValueError:
        moment = datetime.min
    if not 1900 <= moment.year <= 2900:
        raise _wrong(_all(element, path)[0], "this is not a date and time. Write it as 2027-03-04T00:00:00.")
    return moment


class TafMessage:
    """No entity is expanded, and nothing is fetched."""

    def __init__(self, data: bytes) -> None:
        try:
            self._root = etree.fromstring(
                data, etree.XMLParser(resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True)
            )
        except etree.XMLSyntaxError as error:
            raise InputError([InputIssue((), f"this is not sound XML: {error.msg}.", error.lineno)]) from None
        if self._root.getroottree().docinfo.doctype:
            raise InputError("it has a DOCTYPE, which no TAF TSI message has. Remove it.")
        name = etree.QName(self._root)
        if name.namespace != NAMESPACE or name.localname not in READ:
            raise _wrong(self._root, f"Nytka takes {', '.join(READ)}, in the namespace {NAMESPACE}.")
        self.kind: str = name.localname
        identifiers = [
            Identifier(
                kind=_needed(own, "ObjectType", "TR|RO|PA|CR|PR|CN|CM|CP"),
                company=_needed(own, "Company", "[0-9A-Z]{4}"),
                core=_needed(own, "Core", "[-*0-9A-Z]{12}"),
                variant=_needed(own, "Variant", "[0-9A-Z]{2}"),
                year=_needed(own, "TimetableYear", "20(1[2-9]|[2-8][0-9]|9[0-7])"),
            )
            for own in _all(self._root, "Identifiers/PlannedTransportIdentifiers")[:20]
        ]
        self.header = Header(
            type=TYPES[self.kind],
            id=_needed(self._root, "MessageHeader/MessageReference/MessageIdentifier"),
            time=_moment(self._root, "MessageHeader/MessageReference/MessageDateTime"),
            sender=_needed(self._root, "MessageHeader/Sender", "[0-9A-Z]{4}"),
            recipient=_needed(self._root, "MessageHeader/Recipient", "[0-9A-Z]{4}"),
            identifiers=tuple(identifiers),
            country=(_text(self._root, ".//CountryCodeISO") or "ZZ")[:2].ljust(2, "Z"),
        )
        self.status, self.purpose = _text(self._root, "MessageStatus"), _text(self._root, "TypeOfRequest")

    def validate(self, schema: Any) -> None:
        if not schema.validate(self._root):
            errors = list(schema.error_log)[:20]
            raise InputError(
                InputIssue((), error.message.replace(f"{{{NAMESPACE}}}", ""), error.line) for error in errors
            )

    def reference(self) -> str:
        if self.header.reference is None:
            raise _wrong(
                self._root, "it names no path request or path. Add PlannedTransportIdentifiers of type PR or PA."
            )
        return self.header.reference

    def affected(self, network: Scenario, zone: tzinfo) -> list[tuple[str, str, list[date]]]:
        """The two ends and the dates of each section that it concerns."""
        locations = Locations(network)
        return [
            (
                *(_station(_one(own, end), locations) for end in ("StartOfSection", "EndOfSection")),
                _dates(_one(own, "PlannedCalendar"), zone),
            )  # type: ignore[misc]
            for own in _all(self._root, "AffectedSection")
        ]

    def request(self, network: Scenario, zone: tzinfo) -> PathRequest:
        path, locations = _one(self._root, "PathInformation"), Locations(network)
        dates, places = _dates(_one(path, "PlannedCalendar"), zone), _all(path, "PlannedJourneyLocation")
        if len(places) < 2:
            raise _wrong(path, "it has fewer than two locations. Give the first and the last.")
        stations = [_station(own, locations) for own in places]
        timings = {name: _timings(own, dates, zone) for name, own in zip(stations, places, strict=True)}
        chosen = [
            locations.station(_text(own, "CountryCodeISO") or "", _text(own, "LocationPrimaryCode") or "")
            for own in _all(self._root, "TrainInformation/PathPlanningReferenceLocation")
        ]
        timed = [name for name in (*chosen, *stations) if timings.get(name or "")]
        if not timed or not timed[0]:
            raise _wrong(path, "no location has a Timing. Give at least one.")
        event = "departure" if "departure" in timings[timed[0]] else "arrival"
        anchor = _anchor(timings[timed[0]].pop(event)) | {"station": timed[0], "event": event}
        windows = {
            name: {
                event: (own.get("earliest"), own.get("latest"))
                for event, own in events.items()
                if own.keys() - {"time"}
            }
            for name, events in timings.items()
        }
        lengths = [int(_needed(own, ".", r"\d{1,4}")) for own in _all(self._root, ".//TrainLength")]
        core = self.reference()[:12].strip("-*") or "train"
        fields: dict[str, Any] = {
            "id": _text(self._root, ".//OperationalTrainNumber") or core,
            "class": self._class(network),
            "anchor": anchor,
        }
        fields |= {
            "from": stations[0],
            "to": stations[-1],
            "via": stations[1:-1],
            "length_m": max(lengths, default=None),
            "dates": dates,
        }
        stops = {name: _stop(own) for name, own in zip(stations, places, strict=True)}
        return parse_value(
            PathRequest, fields | {"stops": stops, "windows": {name: own for name, own in windows.items() if own}}
        )

    def _class(self, network: Scenario) -> str:
        for parameter in _all(self._root, ".//NetworkSpecificParameter"):
            if (_text(parameter, "Name") or "").casefold() == "class":
                return _needed(parameter, "Value")
        stems = _CLASSES.get(_text(self._root, ".//TrainType") or "2", ())
        if named := [name for name in network.classes if name.casefold().startswith(stems)] or list(network.classes) * (
            len(network.classes) == 1
        ):
            return named[0]
        raise _wrong(
            self._root,
            f"no class suits its TrainType. Add a NetworkSpecificParameter named class: {', '.join(network.classes)}.",
        )


def _one(element: Element, path: str) -> Element:
    if not (found := _all(element, path)):
        raise _wrong(element, f"it has no {path}. Add that.")
    return found[0]


def _station(element: Element, locations: Locations) -> str:
    country, code = _needed(element, "CountryCodeISO"), _needed(element, "LocationPrimaryCode", r"\d{1,5}")
    if (station := locations.station(country, code)) is None:
        raise _wrong(
            element,
            f"no station, or more than one, has the location code {country}{code}. Check it against the network.",
        )
    return station


def _dates(calendar: Element, zone: tzinfo) -> list[date]:
    def day(path: str) -> date:
        # Midnight in any zone names that date. Another time is a moment, whose date is the timetable's.
        moment = _moment(calendar, path)
        return (
            moment.astimezone(zone) if moment.tzinfo and moment.time() not in (time(), time(23, 59, 59)) else moment
        ).date()

    first, bitmap = (
        day("ValidityPeriod/StartDateTime"),
        _text(calendar, "BitmapDays") and _needed(calendar, "BitmapDays", "[01]{1,740}"),
    )
    days = (
        (day("ValidityPeriod/EndDateTime") - first).days + 1
        if _text(calendar, "ValidityPeriod/EndDateTime")
        else len(bitmap or "1")
    )
    if len(bitmap or "1") != days or "1" not in (bitmap or "1"):
        raise _wrong(calendar, f"its period has {days} days. BitmapDays needs a digit for each, and at least one 1.")
    return [first + timedelta(step) for step, bit in enumerate(bitmap or "1") if bit == "1"]


def _timings(place: Element, dates: list[date], zone: tzinfo) -> dict[str, dict[str, int]]:
    found: dict[str, dict[str, int]] = {}
    for timing in _all(place, "TimingAtLocation/Timing"):
        code = timing.get("TimingQualifierCode") or timing.get(f"{{{NAMESPACE}}}TimingQualifierCode") or ""
        if not re.fullmatch("[PELA]L[AD]|[EAL]RT", code):
            raise _wrong(timing, "it needs a TimingQualifierCode, such as ALD or ELD.")
        text = _needed(timing, "Time", r"([01]\d|2[0-3]):[0-5]\d:[0-5]\d(\.\d+)?(Z|[+-](0\d|1[0-4]):[0-5]\d)?")
        clock, offset = time.fromisoformat(text), int(_needed(timing, "Offset", r"[+-]?\d{1,2}"))
        moments = [(day, datetime.combine(day + timedelta(offset), clock)) for day in dates]
        local = {
            (own.astimezone(zone) if own.tzinfo else own).replace(tzinfo=None) - datetime.combine(day, time())
            for day, own in moments
        }
        if len(local) > 1:
            raise _wrong(
                timing, f"{text} is not one local time on all its dates, since the clocks change. Leave its zone out."
            )
        found.setdefault(_EVENTS[code[2]], {})[_BOUNDS[code[0]]] = local.pop() // timedelta(seconds=1)
    return found


def _anchor(given: dict[str, int]) -> dict[str, Any]:
    """A limit that is not given lies an hour from the wish; or two from the other limit, if that is all there is."""
    wish = given.get("time", given.get("earliest", given.get("latest", DAY)))
    leeway = HOUR if "time" in given else 2 * HOUR
    return {
        "time": wish,
        "earliest": given.get("earliest", wish - leeway),
        "latest": given.get("latest", wish + leeway),
    }


def _stop(place: Element) -> dict[str, int] | None:
    if _text(place, "TimingAtLocation/DwellTime") is None:
        return {} if _all(place, "TrainActivity[TrainActivityType='0001']") else None
    return {"min": round(60 * float(_needed(place, "TimingAtLocation/DwellTime", r"\d{1,5}(\.\d*)?")))}
