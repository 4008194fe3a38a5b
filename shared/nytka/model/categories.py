"""Guessing what kind of traffic a train class carries, from its name in English or Ukrainian.

A scenario names its classes freely, but pictures and exchange formats tell passenger trains from freight.
"""

from typing import Literal

Category = Literal["passenger", "suburban", "freight"]

_NAME_PREFIXES: dict[Category, tuple[str, ...]] = {
    "passenger": ("pass", "пас"),
    "suburban": ("suburb", "прим"),
    "freight": ("freight", "вант"),
}


def guess_category(class_name: str) -> Category | None:
    """Return the category that the beginning of a class's name suggests, or None if it suggests none."""
    name = class_name.casefold()
    return next((category for category, prefixes in _NAME_PREFIXES.items() if name.startswith(prefixes)), None)
