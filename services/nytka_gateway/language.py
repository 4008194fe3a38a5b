"""Choosing the language in which to answer a call."""

import re

from starlette.requests import HTTPConnection

from nytka.messages.translation import DEFAULT_LANGUAGE, LANGUAGES

LANGUAGE_COOKIE = "nytka_language"
"""The cookie in which the pages keep the user's choice."""

_LANGUAGE_RANGE = re.compile(
    r"(?P<language>[a-z]+)(?:[-_][a-z0-9]+)*(?:\s*;\s*q\s*=\s*(?P<quality>0(?:\.\d*)?|1(?:\.0*)?))?",
    re.IGNORECASE | re.ASCII,
)


def language_of(connection: HTTPConnection) -> str:
    """Return the language that a call asks for, or English if it asks for none that Nytka has.

    The `language` query parameter comes first, then the pages' cookie, and then the `Accept-Language` header.
    """
    for chosen in (connection.query_params.get("language"), connection.cookies.get(LANGUAGE_COOKIE)):
        if chosen in LANGUAGES:
            return chosen
    return _preferred_language(",".join(connection.headers.getlist("accept-language")))


def _preferred_language(accept_language: str) -> str:
    """Return the known language with the highest q-value; the first of equals. Malformed entries are ignored."""
    best_language, best_quality = DEFAULT_LANGUAGE, 0.0
    for entry in accept_language.split(","):
        match = _LANGUAGE_RANGE.fullmatch(entry.strip())
        if match is None:
            continue
        language, quality = match["language"].lower(), float(match["quality"] or 1)
        if language in LANGUAGES and quality > best_quality:
            best_language, best_quality = language, quality
    return best_language
