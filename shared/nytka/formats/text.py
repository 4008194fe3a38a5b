"""Reading a file's text, whatever encoding it was saved in."""

import codecs
import re
from pathlib import Path

from nytka.errors import InputError, InputIssue, warn
from nytka.messages import message
from nytka.model.validation import limits

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UTF16_SAMPLE_BYTES = 2000
_CYRILLIC_SAMPLE_CHARACTERS = 2_000_000
_MIN_CYRILLIC_SHARE = 0.8
# A Latin i is a common stand-in for the Ukrainian one.
_CYRILLIC_WORD = re.compile("[А-яЁёЄєІіЇїҐґЎўiI]+")


def read_bytes(path: Path) -> bytes:
    """Return a file's content, or raise InputError if it cannot be read or is too large."""
    too_large = message(
        "file.too_large",
        "the file is over the limit of {megabytes} MB. Plan the network in parts.",
        megabytes=limits.FILE_BYTES // 2**20,
    )
    try:
        if path.stat().st_size > limits.FILE_BYTES:
            raise InputError(too_large)
        with path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)  # A pipe has no size to check beforehand.
    except OSError as error:
        raise InputError(
            message(
                "file.read_failed",
                "cannot read it: {reason}. Check the name and the permissions.",
                reason=error.strerror,
            )
        ) from None
    if len(data) > limits.FILE_BYTES:
        raise InputError(too_large)
    return data


def decode(data: bytes, source: str) -> str:
    """Return a file's text, with Unix line ends.

    Args:
        data: UTF-8, UTF-16 or UTF-32. Other data is read as Windows-1251, with a notice, if that gives Cyrillic words.
        source: What that notice calls the file.
    """
    marked_encodings = (encoding for mark, encoding in _BYTE_ORDER_MARKS if data.startswith(mark))
    encoding = next(marked_encodings, None) or _guess_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        text = data.decode("cp1251", errors="replace")
        if encoding != "utf-8" or not _reads_as_cyrillic(text):
            line = data[: error.start].decode(encoding, errors="replace").count("\n") + 1
            reason = message(
                "file.unknown_encoding", "this is not UTF-8, UTF-16 or Windows-1251 text. Save the file in UTF-8."
            )
            raise InputError([InputIssue((), reason, line)]) from None
        warn(message("file.read_as_cp1251", "{source} is not UTF-8, and was read as Windows-1251.", source=source))
    return re.sub(r"\r+\n?", "\n", text.lstrip("\ufeff").rstrip("\x1a\x00"))


def _guess_encoding(data: bytes) -> str:
    """Return the encoding of text without a byte-order mark. In UTF-16, every ASCII character has a zero byte."""
    sample = data[:_UTF16_SAMPLE_BYTES]
    even_zeros, odd_zeros = sample[::2].count(0), sample[1::2].count(0)
    if max(even_zeros, odd_zeros) > len(sample) / 8:
        return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"
    return "utf-8"


def _reads_as_cyrillic(text: str) -> bool:
    """Return whether most words that are not ASCII are Cyrillic.

    Other code pages, and damaged UTF-8, also decode as Windows-1251, but not into Cyrillic words.
    """
    if "\ufffd" in text or "\x00" in text:
        return False
    tokens = re.findall(r"[A-Za-z\x80-\U0010ffff]+", text[:_CYRILLIC_SAMPLE_CHARACTERS])
    tokens = [token for token in tokens if not token.isascii()]
    words = [word for token in tokens for word in re.split("[’‘«»“”„–—№…\xa0]", token) if not word.isascii()]
    cyrillic_words = [word for word in words if _CYRILLIC_WORD.fullmatch(word) and _has_usual_case(word)]
    return len(cyrillic_words) >= _MIN_CYRILLIC_SHARE * len(words)


def _has_usual_case(word: str) -> bool:
    return word.isupper() or word[1:] == word[1:].lower()
