"""Which language a page is in, and its words. The templates and the browser's code share one catalogue."""

import json
import re
from functools import cache
from pathlib import Path

from starlette.requests import Request

COOKIE = "nytka_language"
LANGUAGES = ("en", "uk")

_WISH = re.compile(r"\s*([a-z]+)[-\w]*\s*(?:;\s*q\s*=\s*([01](?:\.\d*)?))?\s*", re.IGNORECASE)


def language_of(request: Request) -> str:
    """The user's choice, or else the one that the browser likes best."""
    for chosen in (request.query_params.get("language"), request.cookies.get(COOKIE)):
        if chosen in LANGUAGES:
            return chosen
    wishes = filter(None, map(_WISH.fullmatch, request.headers.get("accept-language", "").split(",")))
    ranked = sorted(((float(wish[2] or 1), wish[1].lower()) for wish in wishes), key=lambda wish: -wish[0])
    return next((name for weight, name in ranked if weight and name in LANGUAGES), LANGUAGES[0])


@cache
def _ukrainian() -> dict[str, str]:
    return dict(json.loads((Path(__file__).parent / "static/words/uk.json").read_bytes()))


def translate(language: str, text: str, *values: object) -> str:
    return (_ukrainian().get(text, text) if language == "uk" else text).format(*values)
