"""A message: English text that remembers the code and the parameters from which it was made."""

from collections.abc import Iterable
from math import isfinite
from numbers import Integral, Real
from typing import Any, Self

JOINED = "joined"
"""The code of `join_messages`. Like the next two, it has no words of its own, and so no entry in a catalogue."""
CAPITALISED = "capitalised"
VERBATIM = "verbatim"


class Message(str):
    """English text with a stable code, which clients can test and catalogues translate.

    It is a string, so it can be printed and compared as one. String operations return plain text without the code:
    to build a longer message, pass it as a parameter of another or use `join_messages`.

    Attributes:
        code: A dotted name such as "request.offer_expired". It is stored and sent, so it never changes.
        params: The values in the text, as JSON. A message among them is an object with `code` and `params`.
    """

    code: str
    params: dict[str, Any]

    def __new__(cls, text: str, code: str, params: dict[str, Any]) -> Self:
        instance = super().__new__(cls, text)
        instance.code, instance.params = code, params
        return instance

    def __reduce__(self) -> tuple[Any, ...]:
        return Message, (str(self), self.code, self.params)

    def as_json(self) -> dict[str, Any]:
        """Return the code and the parameters as a JSON object."""
        return {"code": self.code, "params": self.params}


def message(code: str, template: str, /, **params: object) -> Message:
    """Make a message. The code and the template must be literals, so that Babel can extract them.

    Args:
        code: The message's stable name. Two calls with the same code must have the same template.
        template: The English text, with named fields as in `str.format`.
        **params: The value of each field. A message is translated in its turn; any other text stays as it is.
    """
    return Message(template.format_map(params), code, {name: _as_json(value) for name, value in params.items()})


def plural_message(code: str, singular: str, plural: str, /, *, count: int, **params: object) -> Message:
    """Make a message whose wording depends on a count.

    Args:
        code: The message's stable name.
        singular: The English template for a count of one.
        plural: The English template for any other count.
        count: The number that selects the form. The templates can use it as `{count}`.
        **params: The values of the other fields.
    """
    return message(code, singular if count == 1 else plural, count=count, **params)


def join_messages(separator: str, parts: Iterable[str]) -> Message:
    """Join texts as `str.join` does, keeping the codes of the parts and of the separator."""
    texts = list(parts)
    return Message(separator.join(texts), JOINED, {"separator": _as_json(separator), "parts": [*map(_as_json, texts)]})


def capitalised(text: str) -> Message:
    """Return the message with its first letter in upper case, in whichever language it is shown."""
    return Message(text[:1].upper() + text[1:], CAPITALISED, {"text": _as_json(text)})


def message_of(source: BaseException | str) -> Message:
    """Return the message that an exception was raised with, or that a string is.

    Text without a code, such as another library's error or a reason stored by an earlier release, is shown verbatim
    in every language.
    """
    text = source.args[0] if isinstance(source, BaseException) and len(source.args) == 1 else source
    return text if isinstance(text, Message) else Message(str(source), VERBATIM, {"text": _as_json(str(source))})


def _as_json(value: object) -> Any:
    if isinstance(value, Message):
        return value.as_json()
    if not isinstance(value, str | bool):
        if isinstance(value, Integral):
            return int(value)
        if isinstance(value, Real) and isfinite(value):
            return float(value)
    # Users' text may hold lone surrogates, which UTF-8 cannot encode.
    return str(value).encode(errors="backslashreplace").decode()
