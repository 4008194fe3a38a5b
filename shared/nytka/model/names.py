"""Matching names as people type them: in any case, and with any kind of apostrophe."""

import re
import unicodedata
from collections.abc import Sequence

from nytka.errors import quoted, unknown_name_message

_APOSTROPHES = str.maketrans(dict.fromkeys("’ʼ‘`´ʹ′", "'"))
_STROKED = str.maketrans("łđøħı", "ldohi")


def normalise(text: object) -> str:
    """What two spellings of a heading or a keyword have in common."""
    plain = unicodedata.normalize("NFKC", str(text).translate(_APOSTROPHES)).casefold()
    return re.sub(r"[\W_]+", "", plain)


def one_apostrophe(text: str) -> str:
    return text.translate(_APOSTROPHES)


def strip_diacritics(text: str) -> str:
    """Without diacritics too."""
    letters = unicodedata.normalize("NFD", normalise(text).translate(_STROKED))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


class Names:
    """Finds things by id; failing that by id or by name, whatever the case and the kind of apostrophe."""

    def __init__(self, what: str, things: Sequence[tuple[str, str | None]]) -> None:
        self._what, self._ids = what, dict(things)
        self._loosely: dict[str, dict[str, None]] = {}
        for id_, name in things:
            for spelling in filter(None, (id_, name)):
                self._loosely.setdefault(self._loose(spelling), {})[id_] = None

    @staticmethod
    def _loose(text: str) -> str:
        return " ".join(unicodedata.normalize("NFC", text).translate(_APOSTROPHES).casefold().split())

    def id_of(self, text: str) -> str:
        """Raises ValueError."""
        found = [text] if text in self._ids else list(self._loosely.get(self._loose(text), ()))
        if len(found) > 1:
            raise ValueError(f"{quoted(text)} could be {' or '.join(found[:5])}. Use one of those ids.")
        if not found:
            raise ValueError(unknown_name_message(self._what, text, [*self._ids, *filter(None, self._ids.values())]))
        return found[0]
