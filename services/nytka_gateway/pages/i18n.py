"""The choice of a request's language, and the translation of the pages' phrases.

The templates and the JavaScript share the gettext catalogues in `locales/`, in which the English phrase is the key.
The API's messages have their own catalogues, in `nytka.messages`.
"""

import gettext
import re
from functools import cache
from io import BytesIO
from pathlib import Path

from babel.messages.catalog import Catalog
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po
from starlette.requests import Request

from nytka.messages.translation import DEFAULT_LANGUAGE, LANGUAGES

COOKIE = "nytka_language"
LOCALES = Path(__file__).parent / "locales"

# One item of Accept-Language, such as "uk-UA;q=0.9".
_LANGUAGE_RANGE = re.compile(
    r"\s*(?P<language>[a-z]+)[-\w]*\s*(?:;\s*q\s*=\s*(?P<quality>[01](?:\.\d*)?))?\s*", re.IGNORECASE
)


def language_of(request: Request) -> str:
    """Return the language that the query or the cookie names, or else the best one that the browser accepts."""
    for chosen in (request.query_params.get("language"), request.cookies.get(COOKIE)):
        if chosen in LANGUAGES:
            return chosen
    best_language, best_quality = DEFAULT_LANGUAGE, 0.0
    for item in request.headers.get("accept-language", "").split(","):
        if match := _LANGUAGE_RANGE.fullmatch(item):
            language, quality = match["language"].lower(), float(match["quality"] or 1)
            if language in LANGUAGES and quality > best_quality:
                best_language, best_quality = language, quality
    return best_language


def translate(language: str, phrase: str, *values: object) -> str:
    """Return a phrase in the given language, or in English if the catalogue lacks it.

    Args:
        language: One of `LANGUAGES`.
        phrase: The English phrase.
        *values: The values of `{0}`, `{1}` and so on.
    """
    return _translations(language).gettext(phrase).format(*values)


def translate_plural(language: str, singular: str, plural: str, count: int) -> str:
    """Return the form of a phrase that suits a count, in the given language.

    Args:
        language: One of `LANGUAGES`.
        singular: The English phrase for a count of one.
        plural: The English phrase for any other count.
        count: The number that selects the form, and the value of `{0}`.
    """
    return _translations(language).ngettext(singular, plural, count).format(count)


def browser_catalogue(language: str) -> dict[str, str]:
    """Return a language's translations by their English phrases, for `t` in `static/js/common/i18n.js`."""
    return {
        entry.id: entry.string
        for entry in read_catalogue(language)
        if entry.id and isinstance(entry.id, str) and entry.string and isinstance(entry.string, str) and not entry.fuzzy
    }


@cache
def read_catalogue(language: str) -> Catalog:
    """Return a language's catalogue. That of English is empty, because the phrases are written in it."""
    if language == DEFAULT_LANGUAGE:
        return Catalog(locale=language, fuzzy=False)
    with (LOCALES / f"{language}.po").open("rb") as file:
        return read_po(file, locale=language)


@cache
def _translations(language: str) -> gettext.GNUTranslations:
    """Compile a catalogue in memory, so that no binary file has to be built or shipped."""
    compiled = BytesIO()
    write_mo(compiled, read_catalogue(language))
    compiled.seek(0)
    return gettext.GNUTranslations(compiled)
