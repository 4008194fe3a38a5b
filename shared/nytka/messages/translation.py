"""Rendering a message's code and parameters in another language, from a gettext catalogue."""

import gettext
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from string import Formatter
from typing import Any

from nytka.messages.message import CAPITALISED, JOINED, VERBATIM, Message

DEFAULT_LANGUAGE = "en"
LANGUAGES = (DEFAULT_LANGUAGE, "uk")


def translate(text: str, language: str) -> str:
    """Return a message in the given language. Plain text, or a message that the catalogue lacks, comes back as it is.

    Args:
        text: A `Message`, or any other string.
        language: One of `LANGUAGES`.
    """
    if language == DEFAULT_LANGUAGE or not isinstance(text, Message):
        return text
    try:
        return str(_catalogue(language).render(text.as_json()))
    except (LookupError, TypeError, ValueError):
        # The message was stored by another release, whose codes or parameters differ.
        return text


class _Catalogue(Formatter):
    """One language's templates by code, which is each entry's `msgctxt`."""

    def __init__(self, language: str) -> None:
        from babel.messages.pofile import read_po
        from babel.numbers import get_decimal_symbol, get_group_symbol

        with (files("nytka.messages") / "locales" / f"{language}.po").open("rb") as file:
            entries = read_po(file, locale=language)
        self._templates = {entry.context: entry.string for entry in entries if entry.id and not entry.fuzzy}
        self._plural_form = gettext.c2py(entries.plural_expr)
        self._number_symbols = str.maketrans({",": get_group_symbol(language), ".": get_decimal_symbol(language)})

    def render(self, value: Any) -> Any:
        """Return the text of a message in its JSON form; any other parameter is returned unchanged."""
        if not isinstance(value, Mapping):
            return value
        code, params = value["code"], value["params"]
        if code == JOINED:
            return self.render(params["separator"]).join(map(self.render, params["parts"]))
        if code == VERBATIM:
            return params["text"]
        if code == CAPITALISED:
            text = self.render(params["text"])
            return text[:1].upper() + text[1:]
        template = self._templates[code]
        if isinstance(template, list | tuple):
            template = template[self._plural_form(abs(params["count"]))]
        if not template:
            raise KeyError(code)
        return self.vformat(template, (), {name: self.render(param) for name, param in params.items()})

    def format_field(self, value: Any, format_spec: str) -> str:
        """Format a field, writing a number that has a format with the language's own separators."""
        text = format(value, format_spec)
        return text.translate(self._number_symbols) if format_spec and isinstance(value, int | float) else text


@cache
def _catalogue(language: str) -> _Catalogue:
    return _Catalogue(language)
