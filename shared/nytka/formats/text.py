"""A file's text, whatever encoding it was saved in."""

import codecs
import re
from pathlib import Path

from nytka.errors import InputError, InputIssue, warn
from nytka.model.validation import limits

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CYRILLIC = "А-яЁёЄєІіЇїҐґЎў"


def read_bytes(path: Path) -> bytes:
    too_large = f"the file is over the limit of {limits.FILE_BYTES // 2**20} MB. Plan the network in parts."
    try:
        if path.stat().st_size > limits.FILE_BYTES:
            raise InputError(too_large)
        with path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)  # a pipe has no size
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}. Check the name and the permissions.") from None
    if len(data) > limits.FILE_BYTES:
        raise InputError(too_large)
    return data


def decode(data: bytes, source: str) -> str:
    """UTF-8, UTF-16 or UTF-32, with a byte-order mark or without; failing those, Windows-1251 if it reads as such."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        text = data.decode("cp1251", errors="replace")
        if encoding != "utf-8" or not _reads_as_cyrillic(text):
            line = data[: error.start].decode(encoding, errors="replace").count("\n") + 1
            message = "this is not UTF-8, UTF-16 or Windows-1251 text. Save the file in UTF-8."
            raise InputError([InputIssue((), message, line)]) from None
        warn(f"{source} is not UTF-8, and was read as Windows-1251.")
    return re.sub(r"\r+\n?", "\n", text.lstrip("\ufeff").rstrip("\x1a\x00"))


def _unmarked_encoding(data: bytes) -> str:
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) * 8 > min(len(data), 2000):
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def _reads_as_cyrillic(text: str) -> bool:
    """Other code pages, and damaged UTF-8, also decode as Windows-1251, but not into Cyrillic words."""
    words = [word for word in re.findall(r"[A-Za-z\x80-\U0010ffff]+", text[:2_000_000]) if not word.isascii()]
    words = [part for word in words for part in re.split("[’‘«»“”„–—№…\xa0]", word) if not part.isascii()]
    # A Latin i is a common stand-in for the Ukrainian one.
    sound = sum(
        bool(re.fullmatch(f"[{_CYRILLIC}iI]+", word)) and (word.isupper() or word[1:] == word[1:].lower())
        for word in words
    )
    return "\ufffd" not in text and "\x00" not in text and sound >= 0.8 * len(words)
