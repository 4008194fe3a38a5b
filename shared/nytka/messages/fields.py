"""Carrying messages through JSON without losing their codes.

A field that holds a message is an English string in JSON. The codes travel beside it, in a `messages` object whose
keys are JSON pointers (RFC 6901) to the fields:

    {"reason": "The offer expired.", "messages": {"/reason": {"code": "request.offer_expired", "params": {}}}}
"""

import dataclasses
import json
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Annotated, Any, get_args, get_type_hints

from pydantic import BaseModel, ValidatorFunctionWrapHandler, WrapValidator, computed_field, model_validator
from typing_extensions import TypedDict

from nytka.messages.message import Message
from nytka.messages.translation import translate


def _keep_code(value: Any, validate: ValidatorFunctionWrapHandler) -> Any:
    return value if isinstance(value, Message) else validate(value)


_KEEP_CODE = WrapValidator(_keep_code)

Text = Annotated[str, _KEEP_CODE]
"""The type of a field that may hold a message. A plain `str` field would drop the code during validation."""


class MessageCode(TypedDict):
    """A message's stable code, and the values in its text. A value may be a message in its turn."""

    code: str
    params: dict[str, Any]


class WithMessages(BaseModel):
    """A base for models that are stored or sent as a whole: it writes and reads the `messages` of their `Text` fields.

    The fields may lie at any depth, so the values inside need only use `Text`, and their own JSON stays as it is.
    """

    @computed_field(exclude_if=lambda codes: not codes)  # type: ignore[prop-decorator]
    @property
    def messages(self) -> dict[str, MessageCode]:
        """The code and parameters of each message in this object, by the JSON pointer of its field."""
        return find_messages(self)

    @model_validator(mode="before")
    @classmethod
    def _read_messages(cls, data: Any) -> Any:
        if isinstance(data, dict) and "messages" in data:
            return attach_messages({key: value for key, value in data.items() if key != "messages"}, data["messages"])
        return data


def find_messages(value: object) -> dict[str, MessageCode]:
    """Return the code of each message in a model, list or dictionary, by the JSON pointer to it.

    A `WithMessages` model inside is left out, since it lists its own.
    """
    return {pointer: MessageCode(code=found.code, params=found.params) for pointer, found in _walk(value, "")}


def attach_messages(data: Any, codes: object) -> Any:
    """Return parsed JSON in which each string that has a code is a `Message` again. The argument is not changed.

    Args:
        data: Parsed JSON, ready to be validated.
        codes: What `find_messages` returned for it, or None. A pointer that leads to no string is ignored.
    """
    tree: dict[str, Any] = {}
    for pointer, code in codes.items() if isinstance(codes, dict) else ():
        if isinstance(code, dict) and isinstance(code.get("code"), str) and isinstance(code.get("params"), dict):
            node = tree
            for key in str(pointer).split("/")[1:]:
                node = node.setdefault("/" + key.replace("~1", "/").replace("~0", "~"), {})
            node["code"] = code
    return _attach(data, tree)


def translate_json(document: str | bytes, language: str) -> str:
    """Return a JSON document with each field that its `messages` name put into the given language."""

    def translate_object(fields: dict[str, Any]) -> Any:
        return _translated(attach_messages(fields, fields["messages"]), language) if "messages" in fields else fields

    return json.dumps(json.loads(document, object_hook=translate_object), ensure_ascii=False, separators=(",", ":"))


def _translated(data: Any, language: str) -> Any:
    if isinstance(data, dict):
        return {key: _translated(value, language) for key, value in data.items()}
    if isinstance(data, list):
        return [_translated(item, language) for item in data]
    return translate(data, language) if isinstance(data, Message) else data


def _attach(data: Any, tree: dict[str, Any]) -> Any:
    """Copy the containers along a tree of pointers, whose keys are "/" and a step, or "code" at a pointer's end."""
    if isinstance(data, str) and "code" in tree:
        return Message(data, tree["code"]["code"], tree["code"]["params"])
    if tree and isinstance(data, dict):
        return {key: _attach(value, tree.get(f"/{key}", {})) for key, value in data.items()}
    if tree and isinstance(data, list | tuple):
        return [_attach(item, tree.get(f"/{index}", {})) for index, item in enumerate(data)]
    return data


def _walk(value: object, pointer: str) -> Iterator[tuple[str, Message]]:
    if isinstance(value, Message):
        yield pointer, value
    elif isinstance(value, Mapping):
        for key, item in value.items():
            yield from _walk(item, f"{pointer}/{str(key).replace('~', '~0').replace('/', '~1')}")
    elif isinstance(value, list | tuple):
        for index, item in enumerate(value):
            yield from _walk(item, f"{pointer}/{index}")
    elif not (pointer and isinstance(value, WithMessages)):
        for attribute, key in _text_fields(type(value)):  # type: ignore[arg-type]
            yield from _walk(getattr(value, attribute), f"{pointer}/{key}")


@cache
def _text_fields(kind: type) -> tuple[tuple[str, str], ...]:
    """Return the attribute and the JSON key of each field with a `Text` in it, so that paths are never walked."""
    return tuple((name, key) for name, key, annotation in _fields(kind) if _holds_text(annotation, {kind}))


def _fields(kind: type) -> list[tuple[str, str, Any]]:
    if issubclass(kind, BaseModel):
        return [(name, field.alias or name, field.rebuild_annotation()) for name, field in kind.model_fields.items()]
    if dataclasses.is_dataclass(kind):
        annotations = get_type_hints(kind, include_extras=True)
        return [(field.name, field.name, annotations[field.name]) for field in dataclasses.fields(kind)]
    return []


def _holds_text(annotation: Any, seen: set[type]) -> bool:
    if annotation is _KEEP_CODE:
        return True
    if arguments := get_args(annotation):
        return any(_holds_text(argument, seen) for argument in arguments)
    if not isinstance(annotation, type):
        return False
    if annotation in seen:
        # A model that contains itself is walked, in case another of its fields holds text.
        return True
    return any(_holds_text(inner, seen | {annotation}) for _, _, inner in _fields(annotation))
