"""Reading a railway's own record of delays from a workbook or a CSV file."""

from datetime import time, timedelta
from os import PathLike
from pathlib import Path

from nytka.delays.distributions import LONGEST_DELAY, DelayModel
from nytka.delays.fitting import Fit, fit_delay_model
from nytka.errors import MAX_ISSUES, InputError, InputIssue, unknown_name_message
from nytka.formats.tabular.grids import read_grids
from nytka.formats.tabular.rows import GridRow, rows_of
from nytka.formats.text import read_bytes
from nytka.messages import message, nouns
from nytka.model.names import normalise

_HEADINGS = {
    "kind": ("type", "вид", "тип", "вид затримки"),
    "minutes": ("delay", "min", "delay, min", "delay, minutes", "хвилини", "хв", "затримка", "затримка, хв"),
}
_KIND_SYNONYMS = {
    "departure": ("відправлення", "за відправленням"),
    "running": ("section", "прямування", "за прямуванням"),
}
_KIND_BY_NAME = {normalise(name): kind for kind, synonyms in _KIND_SYNONYMS.items() for name in (kind, *synonyms)}


def load_delays(file: str | PathLike[str]) -> tuple[DelayModel, list[Fit]]:
    """Read recorded delays, and fit a distribution to each kind of them.

    Args:
        file: A workbook or a CSV file with a row for each delay, and the columns `kind` ("departure" or "running")
            and `minutes`.

    Returns:
        The model to give to `simulate` or `plan_robustly` as `laws`, and how well each distribution fits.

    Raises:
        InputError: The file cannot be read, or has mistakes.
    """
    try:
        return fit_delay_model(read_delays(read_bytes(Path(file)), str(file)))
    except InputError as error:
        raise InputError(error.mistakes, str(file)) from None


def read_delays(data: bytes, source: str) -> dict[str, list[int]]:
    """Return the delays in a workbook or a CSV file, in seconds, by kind. `source` is what notices call the file."""
    delays: dict[str, list[int]] = {}
    issues: list[InputIssue] = []
    grids = [grid for grid in read_grids(data, source) if any(any(cells) for cells in grid.rows)]
    for row in (row for grid in grids for row in rows_of(grid, _HEADINGS, tuple(_HEADINGS))):
        try:
            delays.setdefault(_read_kind(row), []).append(_read_seconds(row))
        except InputError as error:
            issues += error.mistakes
            if len(issues) > MAX_ISSUES:
                break
    if issues:
        raise InputError(issues)
    if not delays:
        raise InputError(
            message("recorded_delays.none", "it has no delays. Give a row for each, with the columns kind and minutes.")
        )
    return delays


def _read_kind(row: GridRow) -> str:
    name = str(row.get("kind") or "")
    if normalise(name) not in _KIND_BY_NAME:
        raise InputError([row.issue("kind", unknown_name_message(nouns.KIND, name, _KIND_SYNONYMS))])
    return _KIND_BY_NAME[normalise(name)]


def _read_seconds(row: GridRow) -> int:
    if isinstance(row.get("minutes"), time | timedelta):
        reason = message(
            "recorded_delays.time_of_day", "this is a time of day. Write the delay as a number of minutes."
        )
        raise InputError([row.issue("minutes", reason)])
    minutes = row.number("minutes")
    if minutes is None or not 0 <= 60 * minutes <= LONGEST_DELAY:
        reason = message(
            "recorded_delays.out_of_range",
            "a delay is from 0 to {limit} minutes. Write 0 for none.",
            limit=LONGEST_DELAY // 60,
        )
        raise InputError([row.issue("minutes", reason)])
    return round(60 * minutes)
