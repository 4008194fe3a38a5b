"""What all TAF TSI messages have in common: their types, headers, identifiers and location codes."""

import re
from collections import Counter
from datetime import datetime
from typing import NamedTuple

from nytka.model import Scenario, Station
from nytka.model.values import Value

NAMESPACE = "http://www.era.europa.eu/schemes/TAFTSI/3.5"
VERSION = "3.5.2"
TYPES = {
    "PathCanceledMessage": 2001,
    "PathConfirmedMessage": 2002,
    "PathDetailsMessage": 2003,
    "PathDetailsRefusedMessage": 2004,
    "PathNotAvailableMessage": 2005,
    "PathRequestMessage": 2006,
    "ReceiptConfirmationMessage": 2007,
    "ErrorMessage": 9000,
}
"""Each message's MessageType, by the name of its root element."""

REQUEST_OBJECT, PATH_OBJECT = "PR", "PA"
"""The ObjectType in the identifier of a path request, and in that of a path."""
UNKNOWN_COUNTRY = "ZZ"


class Identifier(Value):
    """A PlannedTransportIdentifiers element, which names a train, a path request or a path."""

    kind: str
    company: str
    core: str
    variant: str
    year: str

    @property
    def reference(self) -> str:
        """The part of the identifier that a path request and its path share."""
        return f"{self.core}-{self.variant}-{self.year}"


class Header(Value):
    """What must be remembered of a message in order to answer it."""

    type: int
    id: str
    time: datetime
    sender: str
    recipient: str
    identifiers: tuple[Identifier, ...] = ()
    country: str = UNKNOWN_COUNTRY
    """The country to give for stations whose codes name none."""

    @property
    def reference(self) -> str | None:
        """The reference of the message's path request, or else of its path, or None if it names neither."""
        for kind in (REQUEST_OBJECT, PATH_OBJECT):
            for identifier in self.identifiers:
                if identifier.kind == kind:
                    return identifier.reference
        return None


class LocationCode(NamedTuple):
    """A station's country, which is empty if it is not known, and its primary code."""

    country: str
    number: int


class LocationIndex:
    """The location codes of a network's stations, and the station of each code.

    A station's code is its `location_code`. Without one, it is its id if that has up to five digits, or the first
    five digits of a six-digit ESR code.
    """

    def __init__(self, network: Scenario) -> None:
        self.codes = {station.id: code for station in network.stations if (code := _location_code(station))}
        counts = Counter(self.codes.values())
        self._station_by_code = {code: station for station, code in self.codes.items() if counts[code] == 1}

    def station(self, country: str, code: str) -> str | None:
        """Return the id of the station that has a code, or None if none or several have it."""
        number = int(code) if re.fullmatch(r"\d{1,5}", code, re.ASCII) else 0
        in_country = self._station_by_code.get(LocationCode(country.upper(), number))
        return in_country or self._station_by_code.get(LocationCode("", number))


def _location_code(station: Station) -> LocationCode | None:
    if station.location_code:
        return LocationCode(station.location_code[:2], int(station.location_code[2:]))
    number = int(station.id[:5]) if re.fullmatch(r"\d{1,6}", station.id, re.ASCII) else 0
    return LocationCode("", number) if number else None
