"""Physical quantities. Each has one unit, which may be written after it, and a range that catches the wrong one."""

import re
from typing import Annotated

from pydantic import BeforeValidator, WithJsonSchema

from nytka.errors import quoted

_NUMBER = re.compile(r"([+-]?\d{1,12}(?:\.\d*)?(?:[eE][+-]?\d{1,2})?)\s*([^\d.,]{0,12})")


def measure(unit: str, least: float, most: float, *spellings: str) -> BeforeValidator:
    def parse(value: object) -> float:
        found = _NUMBER.fullmatch(str(value).strip().replace("−", "-"))
        if not found:
            raise ValueError(f"{quoted(value)} is not a number of {unit}. Write it in digits, with a point.")
        if found[2] not in ("", unit, *spellings):
            raise ValueError(f"{quoted(value)} is in the wrong unit. Give it in {unit}.")
        if not least <= float(found[1]) <= most:
            raise ValueError(f"{quoted(value)} is not from {least:,g} to {most:,g} {unit}. Check its unit.")
        return float(found[1])

    return BeforeValidator(parse)


_SCHEMA = WithJsonSchema({"type": ["number", "string"]})

Metres = Annotated[float, measure("m", 0, 999_000, "м"), _SCHEMA]
Length = Annotated[float, measure("m", 1, 10_000, "м"), _SCHEMA]
Radius = Annotated[float, measure("m", 50, 999_000, "м"), _SCHEMA]
Speed = Annotated[float, measure("km/h", 0, 500, "км/год"), _SCHEMA]
Limit = Annotated[float, measure("km/h", 5, 500, "км/год"), _SCHEMA]
Gradient = Annotated[float, measure("‰", -100, 100), _SCHEMA]
Mass = Annotated[float, measure("t", 1, 2000, "т"), _SCHEMA]
Load = Annotated[float, measure("t", 0, 50_000, "т"), _SCHEMA]
Force = Annotated[float, measure("kN", 0, 3000, "кН"), _SCHEMA]
Deceleration = Annotated[float, measure("m/s²", 0.05, 3, "m/s2"), _SCHEMA]
