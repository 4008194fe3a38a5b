"""Matching names as people type them: in any case, and with any kind of apostrophe."""

import re
import unicodedata
from collections.abc import Sequence

from nytka.errors import quoted, unknown_name_message
from nytka.messages import Message, join_messages, message, nouns

_APOSTROPHES = str.maketrans(dict.fromkeys("’ʼ‘`´ʹ′", "'"))
# Unicode does not decompose these into a base letter and a mark.
_STROKED_LETTERS = str.maketrans("łđøħı", "ldohi")
_MAX_MATCHES_LISTED = 5


def normalise(text: object) -> str:
    """Return a heading or a keyword in lower case, without spaces or punctuation, so that spellings can be compared."""
    folded = unicodedata.normalize("NFKC", one_apostrophe(str(text))).casefold()
    return re.sub(r"[\W_]+", "", folded)


def one_apostrophe(text: str) -> str:
    """Replace every kind of apostrophe with the ASCII one."""
    return text.translate(_APOSTROPHES)


def strip_diacritics(text: str) -> str:
    """Return the text as `normalise` does, and without diacritics."""
    letters = unicodedata.normalize("NFD", normalise(text).translate(_STROKED_LETTERS))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


class Names:
    """An index that finds a thing by its exact id, or else by its id or name in any case and with any apostrophe.

    Args:
        kind: What the things are, for error messages. `nytka.messages.nouns` has the usual ones.
        things: The id of each thing, with its name if it has one. An id may be repeated with other names.
    """

    def __init__(self, kind: Message, things: Sequence[tuple[str, str | None]]) -> None:
        self._kind = kind
        self._name_by_id = dict(things)
        self._ids_by_spelling: dict[str, list[str]] = {}
        for id_, name in things:
            for spelling in filter(None, (id_, name)):
                ids = self._ids_by_spelling.setdefault(_fold(spelling), [])
                if id_ not in ids:
                    ids.append(id_)

    def id_of(self, text: str) -> str:
        """Return the id of the thing that the text names.

        Raises:
            ValueError: The text names nothing, or more than one thing.
        """
        if text in self._name_by_id:
            return text
        ids = self._ids_by_spelling.get(_fold(text), [])
        if not ids:
            known = [*self._name_by_id, *filter(None, self._name_by_id.values())]
            raise ValueError(unknown_name_message(self._kind, text, known))
        if len(ids) > 1:
            raise ValueError(
                message(
                    "value.ambiguous_name",
                    "{value} could be {ids}. Use one of those ids.",
                    value=quoted(text),
                    ids=join_messages(nouns.OR, ids[:_MAX_MATCHES_LISTED]),
                )
            )
        return ids[0]


def _fold(text: str) -> str:
    """Return a name in lower case, with single spaces and ASCII apostrophes."""
    return " ".join(one_apostrophe(unicodedata.normalize("NFC", text)).casefold().split())
