"""Physical quantities. Each has one unit, which may be written after it, and a range that catches the wrong one."""

import re
from typing import Annotated

from pydantic import BeforeValidator, WithJsonSchema

from nytka.errors import quoted
from nytka.messages import message

_NUMBER_AND_UNIT = re.compile(r"([+-]?\d{1,12}(?:\.\d*)?(?:[eE][+-]?\d{1,2})?)\s*([^\d.,]{0,12})")


def measure(unit: str, least: float, most: float, *spellings: str) -> BeforeValidator:
    """Return a validator for a quantity, which may be a number or text such as "80 km/h".

    Args:
        unit: The quantity's unit. A value in any other is refused, not converted.
        least: The smallest plausible value.
        most: The largest plausible value.
        *spellings: Other ways to write the same unit.
    """

    def parse(value: object) -> float:
        match = _NUMBER_AND_UNIT.fullmatch(str(value).strip().replace("−", "-"))
        if not match:
            raise ValueError(
                message(
                    "measure.not_a_number",
                    "{value} is not a number of {unit}. Write it in digits, with a point.",
                    value=quoted(value),
                    unit=unit,
                )
            )
        digits, written_unit = match.groups()
        if written_unit not in ("", unit, *spellings):
            raise ValueError(
                message(
                    "measure.wrong_unit",
                    "{value} is in the wrong unit. Give it in {unit}.",
                    value=quoted(value),
                    unit=unit,
                )
            )
        number = float(digits)
        if not least <= number <= most:
            raise ValueError(
                message(
                    "measure.out_of_range",
                    "{value} is not from {least:,g} to {most:,g} {unit}. Check its unit.",
                    value=quoted(value),
                    least=least,
                    most=most,
                    unit=unit,
                )
            )
        return number

    return BeforeValidator(parse)


_SCHEMA = WithJsonSchema({"type": ["number", "string"]})

Metres = Annotated[float, measure("m", 0, 999_000, "м"), _SCHEMA]
Length = Annotated[float, measure("m", 1, 10_000, "м"), _SCHEMA]
Radius = Annotated[float, measure("m", 50, 999_000, "м"), _SCHEMA]
Speed = Annotated[float, measure("km/h", 0, 500, "км/год"), _SCHEMA]
Limit = Annotated[float, measure("km/h", 5, 500, "км/год"), _SCHEMA]
"""A speed limit, which unlike a speed cannot be 0."""
Gradient = Annotated[float, measure("‰", -100, 100), _SCHEMA]
Mass = Annotated[float, measure("t", 1, 2000, "т"), _SCHEMA]
Load = Annotated[float, measure("t", 0, 50_000, "т"), _SCHEMA]
Force = Annotated[float, measure("kN", 0, 3000, "кН"), _SCHEMA]
Deceleration = Annotated[float, measure("m/s²", 0.05, 3, "m/s2"), _SCHEMA]
