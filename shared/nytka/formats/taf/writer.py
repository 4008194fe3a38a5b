"""The messages with which Nytka answers."""

import re
import textwrap
import uuid
from collections.abc import Iterable, Sequence
from datetime import UTC, date, datetime, timedelta
from typing import Any

from lxml import etree
from lxml.builder import ElementMaker

from nytka.errors import InputError
from nytka.formats.taf.values import NAMESPACE, TYPES, VERSION, Header, Identifier, Locations
from nytka.model import Path, Scenario
from nytka.model.clock import DAY

Element = Any

OFFERED, BOOKED, STUDIED, NO_PATH, WITHDRAWN, CANCELLED = 16, 22, 9, 21, 29, 32
"""TypeOfInformation: final offer, booked, draft offer, no alternative available, withdrawal, path cancelled in full."""
NOBODY = Header(type=TYPES["ErrorMessage"], id="unknown", time=datetime(2000, 1, 1), sender="0000", recipient="0000")

_MOST_DAYS = 740
_X = ElementMaker(namespace=NAMESPACE, nsmap={None: NAMESPACE, "taf": NAMESPACE})


def _clean(text: str) -> str:
    return re.sub("[\x00-\x1f\ud800-\udfff\ufffe\uffff]", " ", text)


def _free_text(text: str | None) -> list[Element]:
    return [_X.FreeTextField(part) for part in textwrap.wrap(_clean(text or ""), 255)[:6]]


def _reference(kind: int, name: str, moment: datetime) -> Element:
    return _X.MessageReference(
        _X.MessageType(str(kind)),
        _X.MessageTypeVersion(VERSION),
        _X.MessageIdentifier(name),
        _X.MessageDateTime(moment.isoformat(timespec="seconds")),
    )


def _message(kind: str, to: Header, *parts: Element) -> bytes:
    header = _X.MessageHeader(
        _reference(TYPES[kind], str(uuid.uuid4()), datetime.now(UTC)), _X.Sender(to.recipient), _X.Recipient(to.sender)
    )
    return bytes(etree.tostring(_X(kind, header, *parts), xml_declaration=True, encoding="UTF-8", pretty_print=True))


def _contact() -> Element:
    return _X.AdministrativeContactInformation(_X.Name("Nytka"))


def _identifier(own: Identifier) -> Element:
    return _X.PlannedTransportIdentifiers(
        _X.ObjectType(own.kind),
        _X.Company(own.company),
        _X.Core(own.core),
        _X.Variant(own.variant),
        _X.TimetableYear(own.year),
    )


def _identifiers(to: Header, with_path: bool = False) -> list[Element]:
    """A path has its request's core, variant and year, under the infrastructure manager's code."""
    own = [own for own in to.identifiers if not (with_path and own.kind == "PA")]
    own += [
        other.model_copy(update={"kind": "PA", "company": to.recipient})
        for other in own
        if with_path and other.kind == "PR"
    ][:1]
    return [_X.Identifiers(*map(_identifier, own))] if own else []


def _location(network: Scenario, station: str, to: Header, locations: Locations) -> list[Element]:
    if station not in locations.codes:
        raise InputError(
            f"station {network.station[station].label} has no location code. Give it a location_code, as in RO12345."
        )
    country, code = locations.codes[station]
    return [
        _X.CountryCodeISO(country or to.country),
        _X.LocationPrimaryCode(str(code)),
        _X.PrimaryLocationName(network.station[station].label),
    ]


def _calendar(dates: Iterable[date]) -> Element:
    days = set(dates)
    first, count = min(days), min(_MOST_DAYS, (max(days) - min(days)).days + 1)
    bitmap = "".join("01"[first + timedelta(step) in days] for step in range(count))
    period = _X.StartDateTime(f"{first}T00:00:00"), _X.EndDateTime(f"{first + timedelta(count - 1)}T00:00:00")
    return _X.PlannedCalendar(_X.BitmapDays(bitmap), _X.ValidityPeriod(*period))


def _timing(code: str, seconds: int) -> Element:
    offset, rest = divmod(seconds, DAY)
    return _X.Timing(
        _X.Time(f"{rest // 3600:02}:{rest // 60 % 60:02}:{rest % 60:02}"),
        _X.Offset(str(offset)),
        {f"{{{NAMESPACE}}}TimingQualifierCode": code},
    )


def receipt(to: Header) -> bytes:
    related = (
        _X.RelatedType(str(to.type)),
        _X.RelatedIdentifier(to.id),
        _X.RelatedMessageDateTime(to.time.isoformat(timespec="seconds")),
    )
    return _message("ReceiptConfirmationMessage", to, *_identifiers(to), _X.RelatedReference(*related))


def error(to: Header | None, code: int, texts: Sequence[str]) -> bytes:
    cause = [_X.ErrorCauseReference(_reference(to.type, to.id, to.time))] if to else []
    errors = [
        _X.Error(_X.TypeOfError("1"), _X.Severity("2"), _X.ErrorCode(str(code)), *_free_text(text or "?")[:1])
        for text in texts[:20]
    ]
    return _message("ErrorMessage", to or NOBODY, _X.MessageStatus("1"), _contact(), *cause, *errors)


def path_details(
    to: Header, network: Scenario, path: Path, dates: Iterable[date], stage: int, remark: str | None = None
) -> bytes:
    """Stations on the way that have no code are left out."""
    locations, places, last = Locations(network), [], len(path.calls) - 1
    for index, call in enumerate(path.calls):
        stands = call.departure > call.arrival
        timings = [_timing("ALA", call.arrival)] * (index == last or (stands and index > 0)) + [
            _timing("ALD", call.departure)
        ] * (index == 0 or (stands and index < last))
        dwell = [_X.DwellTime(f"{(call.departure - call.arrival) / 60:.1f}")] * stands
        number = [_X.OperationalTrainNumber(path.train)] * (len(path.train) <= 8)
        if call.station in locations.codes or index in (0, last):
            timing = _X.TimingAtLocation(*(timings or [_timing("ART", call.arrival)]), *dwell)
            kind = _X.JourneyLocationTypeCode("01" if index == 0 else "03" if index == last else "02")
            places.append(
                _X.PlannedJourneyLocation(*_location(network, call.station, to, locations), timing, *number, kind)
            )
    status = _X.MessageStatus("1"), _X.TypeOfRequest("1" if stage == STUDIED else "2"), _X.TypeOfInformation(str(stage))
    parts = (
        _contact(),
        *_identifiers(to, with_path=True),
        *status,
        _X.PathInformation(*places, _calendar(dates)),
        *_free_text(remark),
    )
    return _message("PathDetailsMessage", to, *parts)


def not_available(
    to: Header, network: Scenario, route: Sequence[str], dates: Iterable[date], stage: int, reason: str | None
) -> bytes:
    locations = Locations(network)
    ends = (
        _X.StartOfSection(*_location(network, route[0], to, locations)),
        _X.EndOfSection(*_location(network, route[-1], to, locations)),
    )
    section = _X.AffectedSection(*ends, _calendar(dates))
    parts = (
        _contact(),
        *_identifiers(to),
        _X.MessageStatus("1"),
        _X.TypeOfInformation(str(stage)),
        section,
        _X.InterruptionInformation(),
        *_free_text(reason),
    )
    return _message("PathNotAvailableMessage", to, *parts)
