"""Finding the parts of a TAF TSI element, with errors that name the element and its line."""

import re
from datetime import datetime
from typing import Any

from lxml import etree

from nytka.errors import InputError, InputIssue, quoted
from nytka.formats.taf.values import NAMESPACE
from nytka.messages import Message, message

Element = Any
"""An lxml element. The library has no type annotations."""

_FIRST_YEAR, _LAST_YEAR = 1900, 2900


def error_at(element: Element, reason: Message) -> InputError:
    """Return the error to raise for an element."""
    return InputError([InputIssue((etree.QName(element).localname,), reason, element.sourceline)])


def find_all(element: Element, path: str) -> list[Element]:
    """Return the elements at a path whose names are in the TAF TSI namespace."""
    return list(element.findall(path, {None: NAMESPACE}))


def require_element(element: Element, path: str) -> Element:
    """Return the first element at a path, or raise InputError."""
    matches = find_all(element, path)
    if not matches:
        raise _missing_error(element, path)
    return matches[0]


def find_text(element: Element, path: str) -> str | None:
    """Return the text of the first element at a path, or None if there is no element or no text."""
    matches = find_all(element, path)
    return ((matches[0].text or "").strip() or None) if matches else None


def require_text(element: Element, path: str, pattern: str = r"[^\x00-\x1f]{1,255}") -> str:
    """Return the text of the first element at a path, or raise InputError unless it matches the pattern."""
    text = find_text(element, path)
    if text is None:
        raise _missing_error(element, path)
    if not re.fullmatch(pattern, text, re.ASCII):
        raise error_at(
            require_element(element, path),
            message("taf.invalid_value", "{value} is not allowed here. See the schema.", value=quoted(text)),
        )
    return text


def require_datetime(element: Element, path: str) -> datetime:
    """Return the date and time in the first element at a path, or raise InputError."""
    try:
        moment = datetime.fromisoformat(require_text(element, path))
    except ValueError:
        moment = None
    if moment is None or not _FIRST_YEAR <= moment.year <= _LAST_YEAR:
        raise error_at(
            require_element(element, path),
            message("taf.invalid_datetime", "this is not a date and time. Write it as 2027-03-04T00:00:00."),
        )
    return moment


def _missing_error(element: Element, path: str) -> InputError:
    return error_at(element, message("taf.missing_element", "it has no {element}. Add that.", element=path))
