"""Reading a railway's own record of delays from a workbook or a CSV file."""

from datetime import time, timedelta
from os import PathLike
from pathlib import Path

from nytka.delays.distributions import LONGEST_DELAY, DelayModel
from nytka.delays.fitting import Fit, fit_delay_model
from nytka.errors import MOST_ISSUES, InputError, InputIssue, unknown_name_message
from nytka.formats.tabular.grids import read_grids
from nytka.formats.tabular.rows import Row, rows_of
from nytka.formats.text import read_bytes
from nytka.model.names import normalise

HEADERS = {
    "kind": ("type", "вид", "тип", "вид затримки"),
    "minutes": ("delay", "min", "delay, min", "delay, minutes", "хвилини", "хв", "затримка", "затримка, хв"),
}
_KINDS = {"departure": ("відправлення", "за відправленням"), "running": ("section", "прямування", "за прямуванням")}


def load_delays(file: str | PathLike[str]) -> tuple[DelayModel, list[Fit]]:
    try:
        return fit_delay_model(read_delays(read_bytes(Path(file)), str(file)))
    except InputError as error:
        raise InputError(error.mistakes, str(file)) from None


def read_delays(data: bytes, source: str) -> dict[str, list[int]]:
    """In seconds, by kind."""
    kinds = {normalise(name): kind for kind, names in _KINDS.items() for name in (kind, *names)}
    found: dict[str, list[int]] = {}
    mistakes: list[InputIssue] = []
    grids = [grid for grid in read_grids(data, source) if any(any(row) for row in grid.rows)]
    for row in (row for grid in grids for row in rows_of(grid, HEADERS, tuple(HEADERS))):
        try:
            if (kind := kinds.get(normalise(row.get("kind") or ""))) is None:
                raise InputError(
                    [row.mistake("kind", unknown_name_message("kind", str(row.get("kind") or ""), _KINDS))]
                )
            found.setdefault(kind, []).append(_seconds(row))
        except InputError as error:
            mistakes += error.mistakes
            if len(mistakes) > MOST_ISSUES:
                break
    if mistakes or not found:
        raise InputError(mistakes or "it has no delays. Give a row for each, with the columns kind and minutes.")
    return found


def _seconds(row: Row) -> int:
    if isinstance(row.get("minutes"), time | timedelta):
        raise InputError([row.mistake("minutes", "this is a time of day. Write the delay as a number of minutes.")])
    minutes = row.number("minutes")
    if minutes is None or not 0 <= 60 * minutes <= LONGEST_DELAY:
        raise InputError(
            [row.mistake("minutes", f"a delay is from 0 to {LONGEST_DELAY // 60} minutes. Write 0 for none.")]
        )
    return round(60 * minutes)
