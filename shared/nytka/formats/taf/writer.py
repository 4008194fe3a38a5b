"""Writing the TAF TSI messages with which Nytka answers.

In every function, `to` is the header of the message that is being answered.
"""

import re
import textwrap
import uuid
from collections.abc import Iterable, Sequence
from datetime import UTC, date, datetime, timedelta

from lxml import etree
from lxml.builder import ElementMaker

from nytka.errors import InputError
from nytka.formats.taf.elements import Element
from nytka.formats.taf.values import (
    NAMESPACE,
    PATH_OBJECT,
    REQUEST_OBJECT,
    TYPES,
    VERSION,
    Header,
    Identifier,
    LocationIndex,
)
from nytka.messages import message
from nytka.model import Path, Scenario
from nytka.model.clock import DAY, HOUR

# The values of TypeOfInformation, which says what stage an answer is at.
STUDIED = 9  # A draft offer.
OFFERED = 16  # A final offer.
NO_PATH = 21  # No alternative is available.
BOOKED = 22
WITHDRAWN = 29
CANCELLED = 32  # The path is cancelled in full.

_NEW_MESSAGE = "1"  # MessageStatus.
_STUDY, _REQUEST = "1", "2"  # TypeOfRequest.
_ORIGIN, _INTERMEDIATE, _DESTINATION = "01", "02", "03"  # JourneyLocationTypeCode.
_ARRIVAL, _DEPARTURE, _RUN_THROUGH = "ALA", "ALD", "ART"  # TimingQualifierCode.
_FUNCTIONAL_ERROR = "1"  # TypeOfError.
_ERROR_SEVERITY = "2"  # Severity.

# The schema's limits.
_MAX_DAYS = 740
_LONGEST_TRAIN_NUMBER = 8
_LONGEST_TEXT_FIELD, _MAX_TEXT_FIELDS = 255, 6

_MAX_ERRORS = 20
_UNKNOWN_SENDER = Header(
    type=TYPES["ErrorMessage"], id="unknown", time=datetime(2000, 1, 1), sender="0000", recipient="0000"
)
_TAF = ElementMaker(namespace=NAMESPACE, nsmap={None: NAMESPACE, "taf": NAMESPACE})


def receipt(to: Header) -> bytes:
    """Return the ReceiptConfirmationMessage that acknowledges a message."""
    related = _TAF.RelatedReference(
        _TAF.RelatedType(str(to.type)),
        _TAF.RelatedIdentifier(to.id),
        _TAF.RelatedMessageDateTime(to.time.isoformat(timespec="seconds")),
    )
    return _document("ReceiptConfirmationMessage", to, *_identifiers(to.identifiers), related)


def error(to: Header | None, code: int, texts: Sequence[str]) -> bytes:
    """Return an ErrorMessage.

    Args:
        to: The header of the faulty message, or None if not even that could be read.
        code: The ErrorCode, for which Nytka uses the HTTP status.
        texts: What is wrong, with one text for each error.
    """
    cause = [_TAF.ErrorCauseReference(_message_reference(to.type, to.id, to.time))] if to else []
    errors = [
        _TAF.Error(
            _TAF.TypeOfError(_FUNCTIONAL_ERROR),
            _TAF.Severity(_ERROR_SEVERITY),
            _TAF.ErrorCode(str(code)),
            *_free_text(text or "?")[:1],
        )
        for text in texts[:_MAX_ERRORS]
    ]
    status = _TAF.MessageStatus(_NEW_MESSAGE)
    return _document("ErrorMessage", to or _UNKNOWN_SENDER, status, _contact(), *cause, *errors)


def path_details(
    to: Header, network: Scenario, path: Path, dates: Iterable[date], stage: int, remark: str | None = None
) -> bytes:
    """Return a PathDetailsMessage. Intermediate stations without a location code are left out.

    Args:
        to: The header of the request.
        network: The network that the path is on.
        path: The train's times.
        dates: The dates on which it runs so.
        stage: The TypeOfInformation, such as `OFFERED`.
        remark: Free text for the carrier.
    """
    locations, ends = LocationIndex(network), (0, len(path.calls) - 1)
    journey = [
        _journey_location(path, index, _location(network, call.station, to, locations))
        for index, call in enumerate(path.calls)
        if call.station in locations.codes or index in ends
    ]
    return _document(
        "PathDetailsMessage",
        to,
        _contact(),
        *_identifiers(_with_path_identifier(to)),
        _TAF.MessageStatus(_NEW_MESSAGE),
        _TAF.TypeOfRequest(_STUDY if stage == STUDIED else _REQUEST),
        _TAF.TypeOfInformation(str(stage)),
        _TAF.PathInformation(*journey, _calendar(dates)),
        *_free_text(remark),
    )


def not_available(
    to: Header, network: Scenario, route: Sequence[str], dates: Iterable[date], stage: int, reason: str | None
) -> bytes:
    """Return a PathNotAvailableMessage.

    Args:
        to: The header of the request.
        network: The network that the route is on.
        route: The train's stations, of which the message names the first and the last.
        dates: The dates on which it has no path.
        stage: The TypeOfInformation, such as `NO_PATH`.
        reason: Free text for the carrier.
    """
    locations = LocationIndex(network)
    section = _TAF.AffectedSection(
        _TAF.StartOfSection(*_location(network, route[0], to, locations)),
        _TAF.EndOfSection(*_location(network, route[-1], to, locations)),
        _calendar(dates),
    )
    return _document(
        "PathNotAvailableMessage",
        to,
        _contact(),
        *_identifiers(to.identifiers),
        _TAF.MessageStatus(_NEW_MESSAGE),
        _TAF.TypeOfInformation(str(stage)),
        section,
        _TAF.InterruptionInformation(),
        *_free_text(reason),
    )


def _document(kind: str, to: Header, *body: Element) -> bytes:
    """Return a whole message, under a new header that is addressed to the sender of `to`."""
    header = _TAF.MessageHeader(
        _message_reference(TYPES[kind], str(uuid.uuid4()), datetime.now(UTC)),
        _TAF.Sender(to.recipient),
        _TAF.Recipient(to.sender),
    )
    return bytes(etree.tostring(_TAF(kind, header, *body), xml_declaration=True, encoding="UTF-8", pretty_print=True))


def _message_reference(message_type: int, message_id: str, moment: datetime) -> Element:
    return _TAF.MessageReference(
        _TAF.MessageType(str(message_type)),
        _TAF.MessageTypeVersion(VERSION),
        _TAF.MessageIdentifier(message_id),
        _TAF.MessageDateTime(moment.isoformat(timespec="seconds")),
    )


def _contact() -> Element:
    return _TAF.AdministrativeContactInformation(_TAF.Name("Nytka"))


def _free_text(text: str | None) -> list[Element]:
    """Return as much of a text as the schema has room for, without the characters that XML forbids."""
    printable = re.sub("[\x00-\x1f\ud800-\udfff\ufffe\uffff]", " ", str(text or ""))
    return [_TAF.FreeTextField(part) for part in textwrap.wrap(printable, _LONGEST_TEXT_FIELD)[:_MAX_TEXT_FIELDS]]


def _with_path_identifier(to: Header) -> list[Identifier]:
    """Return a request's identifiers with that of its path, which is the request's under the recipient's code."""
    identifiers = [identifier for identifier in to.identifiers if identifier.kind != PATH_OBJECT]
    if request := next((identifier for identifier in identifiers if identifier.kind == REQUEST_OBJECT), None):
        identifiers.append(request.model_copy(update={"kind": PATH_OBJECT, "company": to.recipient}))
    return identifiers


def _identifiers(identifiers: Sequence[Identifier]) -> list[Element]:
    """Return a list of the one Identifiers element, or an empty list if it would have no content."""
    elements = [
        _TAF.PlannedTransportIdentifiers(
            _TAF.ObjectType(identifier.kind),
            _TAF.Company(identifier.company),
            _TAF.Core(identifier.core),
            _TAF.Variant(identifier.variant),
            _TAF.TimetableYear(identifier.year),
        )
        for identifier in identifiers
    ]
    return [_TAF.Identifiers(*elements)] if elements else []


def _location(network: Scenario, station: str, to: Header, locations: LocationIndex) -> list[Element]:
    """Return the elements that name a station, or raise InputError if it has no location code."""
    name = network.station[station].label
    if station not in locations.codes:
        raise InputError(
            message(
                "taf.no_location_code",
                "station {station} has no location code. Give it a location_code, as in RO12345.",
                station=name,
            )
        )
    code = locations.codes[station]
    return [
        _TAF.CountryCodeISO(code.country or to.country),
        _TAF.LocationPrimaryCode(str(code.number)),
        _TAF.PrimaryLocationName(name),
    ]


def _journey_location(path: Path, index: int, location: list[Element]) -> Element:
    """Return the element for one call of a path, given the elements that name its station."""
    call = path.calls[index]
    is_first, is_last, stops = index == 0, index == len(path.calls) - 1, call.departure > call.arrival
    timings = []
    if is_last or (stops and not is_first):
        timings.append(_timing(_ARRIVAL, call.arrival))
    if is_first or (stops and not is_last):
        timings.append(_timing(_DEPARTURE, call.departure))
    if not timings:
        timings.append(_timing(_RUN_THROUGH, call.arrival))
    if stops:
        timings.append(_TAF.DwellTime(f"{(call.departure - call.arrival) / 60:.1f}"))
    element = _TAF.PlannedJourneyLocation(*location, _TAF.TimingAtLocation(*timings))
    if len(path.train) <= _LONGEST_TRAIN_NUMBER:
        element.append(_TAF.OperationalTrainNumber(path.train))
    if is_first or is_last:
        element.append(_TAF.JourneyLocationTypeCode(_ORIGIN if is_first else _DESTINATION))
    else:
        element.append(_TAF.JourneyLocationTypeCode(_INTERMEDIATE))
    return element


def _timing(qualifier: str, seconds: int) -> Element:
    day_offset, time_of_day = divmod(seconds, DAY)
    return _TAF.Timing(
        _TAF.Time(f"{time_of_day // HOUR:02}:{time_of_day // 60 % 60:02}:{time_of_day % 60:02}"),
        _TAF.Offset(str(day_offset)),
        {f"{{{NAMESPACE}}}TimingQualifierCode": qualifier},
    )


def _calendar(dates: Iterable[date]) -> Element:
    """Return a calendar with a bit for each day from the first date on, as far as the schema has room."""
    running = set(dates)
    first = min(running)
    days = [first + timedelta(step) for step in range(min(_MAX_DAYS, (max(running) - first).days + 1))]
    return _TAF.PlannedCalendar(
        _TAF.BitmapDays("".join("1" if day in running else "0" for day in days)),
        _TAF.ValidityPeriod(_TAF.StartDateTime(f"{first}T00:00:00"), _TAF.EndDateTime(f"{days[-1]}T00:00:00")),
    )
