"""Pydantic's complaints, put as a planner's mistakes with their cures."""

from collections.abc import Iterator, Sequence
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from nytka.errors import MOST_ISSUES, InputIssue, Location, nearest_name, quoted, unknown_name_message
from nytka.model.network import TRACK_FORMS

_EXPECTED = {
    "int": "a whole number",
    "float": "a number, with a point for decimals",
    "finite": "a finite number",
    "bool": "true or false",
    "string": "text",
    "tuple": "a list, in square brackets",
    "dict": "a mapping of names to values",
    "model": "a mapping of fields to values",
}
_RUN = "[pure running time, start supplement, stop supplement]"
_SHAPES = {
    "forward": _RUN,
    "backward": _RUN,
    "run": _RUN,
    "fixed": "[arrival, departure]",
    "arrival": "[earliest, latest], with null for no limit",
    "departure": "[earliest, latest], with null for no limit",
    "effort": "[km/h, kN]",
    "period": "[first date, last date]",
    "segment": "[station, station]",
}


def explain(error: ValidationError, model: type[BaseModel]) -> Iterator[InputIssue]:
    return explain_details(error.errors(include_url=False), model)


def explain_details(details: Sequence[ErrorDetails], model: type[BaseModel]) -> Iterator[InputIssue]:
    details = details[: 5 * MOST_ISSUES]
    places = [tuple(key for key in detail["loc"] if key not in (*TRACK_FORMS, "[key]")) for detail in details]
    # A misspelt field is one mistake, not also a missing one; a list of bad items is not also too short.
    meant = {
        (*place[:-1], nearest_name(str(place[-1]), _fields(model, place[:-1])))
        for detail, place in zip(details, places, strict=True)
        if detail["type"] == "extra_forbidden"
    }
    parents = {place[:length] for place in places for length in range(len(place))}
    said = set()
    for detail, place in zip(details, places, strict=True):
        if (detail["type"] == "missing" and place in meant) or (detail["type"] == "too_short" and place in parents):
            continue
        if (mistake := _mistake(detail, place, model)) not in said:
            said.add(mistake)
            yield mistake


def _mistake(detail: ErrorDetails, place: Location, model: type[BaseModel]) -> InputIssue:
    kind, given, context = detail["type"], quoted(detail["input"]), detail.get("ctx", {})
    field = next((key for key in reversed(place) if isinstance(key, str)), "")
    if kind == "missing" and isinstance(place[-1], int):
        return InputIssue(place[:-1], f"the list is too short. Write {_SHAPES.get(field, 'all its items')}.")
    match kind:
        case "value_error":
            message = str(context["error"])
        case "extra_forbidden":
            message = unknown_name_message("field", field, _fields(model, place[:-1]))
        case "missing":
            message = "this field is required. Add it."
        case "literal_error":
            message = f"{given} is not allowed. Write {context['expected']}."
        case "too_long" if field in _SHAPES:
            message = f"the list is too long. Write {_SHAPES[field]}."
        case "too_long" | "string_too_long":
            message = f"it is longer than the limit of {context['max_length']:,}. Shorten it."
        case "too_short":
            message = f"the list is too short. Give at least {context['min_length']}."
        case "string_too_short":
            message = "it is empty. Give it a name."
        case "greater_than_equal":
            message = f"{given} is too small. The least is {context['ge']:,.0f}."
        case "less_than_equal":
            message = f"{given} is too large. The most is {context['le']:,.0f}."
        case "greater_than":
            message = f"{given} is too small. It must be more than {context['gt']}."
        case _ if expected := _EXPECTED.get(kind.split("_")[0]):
            message = f"found {given}. Write {expected}."
        case _:
            message = f"found {given}. {detail['msg']}."
    return InputIssue(place, message)


def _fields(model: type[BaseModel], place: Location) -> list[str]:
    """The names of the fields that the mapping at `place` may have."""
    keys = iter(place)
    for key in keys:
        field = next((field for name, field in model.model_fields.items() if key in (name, field.alias)), None)
        if field is not None and (inner := _model_within(field.annotation)) is not None:
            model = inner
            if getattr(field.annotation, "__origin__", None) is dict:
                next(keys, None)  # the user's own name for the entry
    return [field.alias or name for name, field in model.model_fields.items()]


def _model_within(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_within, get_args(annotation))), None)
