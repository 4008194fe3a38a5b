"""The translation of the pages' phrases.

The templates and the JavaScript share the gettext catalogues in `locales/`, in which the English phrase is the key.
The API's messages have their own catalogues, in `nytka.messages`.
"""

import gettext
from functools import cache
from io import BytesIO
from pathlib import Path

from babel.messages.catalog import Catalog
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po

from nytka.messages.translation import DEFAULT_LANGUAGE

LOCALES = Path(__file__).parent / "locales"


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
