"""What TAF TSI messages have in common."""

import re
from collections import Counter
from datetime import datetime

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


class Identifier(Value):
    kind: str
    company: str
    core: str
    variant: str
    year: str

    @property
    def reference(self) -> str:
        """What a path request and its path share."""
        return f"{self.core}-{self.variant}-{self.year}"


class Header(Value):
    """Of a message that is being answered."""

    type: int
    id: str
    time: datetime
    sender: str
    recipient: str
    identifiers: tuple[Identifier, ...] = ()
    country: str = "ZZ"
    """For stations whose codes name none."""

    @property
    def reference(self) -> str | None:
        return next((own.reference for kind in ("PR", "PA") for own in self.identifiers if own.kind == kind), None)


class Locations:
    """A station's code is its `location_code`; else its id, if that has up to five digits; else, for a six-digit ESR
    code, its first five."""

    def __init__(self, network: Scenario) -> None:
        self.codes = {own.id: code for own in network.stations if (code := _code(own))}
        counts = Counter(self.codes.values())
        self._stations = {code: name for name, code in self.codes.items() if counts[code] == 1}

    def station(self, country: str, code: str) -> str | None:
        number = int(code) if re.fullmatch(r"\d{1,5}", code, re.ASCII) else 0
        return self._stations.get((country.upper(), number)) or self._stations.get(("", number))


def _code(station: Station) -> tuple[str, int] | None:
    if station.location_code:
        return station.location_code[:2], int(station.location_code[2:])
    return ("", number) if re.fullmatch(r"\d{1,6}", station.id, re.ASCII) and (number := int(station.id[:5])) else None
