"""Turning Pydantic's errors into issues that tell a planner what is wrong and how to correct it."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from nytka.errors import MAX_ISSUES, InputIssue, Location, nearest_name, quoted, unknown_name_message
from nytka.messages import Message, join_messages, message, message_of, nouns
from nytka.model.network import TRACK_FORMS

FIELD_REQUIRED = message("field.required", "this field is required. Add it.")

_EXPECTED_BY_TYPE = {
    "int": message("expected.integer", "a whole number"),
    "float": message("expected.number", "a number, with a point for decimals"),
    "finite": message("expected.finite_number", "a finite number"),
    "bool": message("expected.boolean", "true or false"),
    "string": message("expected.text", "text"),
    "tuple": message("expected.list", "a list, in square brackets"),
    "dict": message("expected.mapping", "a mapping of names to values"),
    "model": message("expected.fields", "a mapping of fields to values"),
}
"""What to write instead, by the first word of Pydantic's error type."""

_RUN_TIME = message("expected.run_time", "[pure running time, start supplement, stop supplement]")
_WINDOW = message("expected.window", "[earliest, latest], with null for no limit")
_ALL_ITEMS = message("expected.all_items", "all its items")
_LIST_SHAPES = {
    "forward": _RUN_TIME,
    "backward": _RUN_TIME,
    "run": _RUN_TIME,
    "fixed": message("expected.call_times", "[arrival, departure]"),
    "arrival": _WINDOW,
    "departure": _WINDOW,
    "effort": message("expected.effort_point", "[km/h, kN]"),
    "period": message("expected.period", "[first date, last date]"),
    "segment": message("expected.segment_ends", "[station, station]"),
}
"""The items of each field that is a list of fixed length."""

_MAX_PYDANTIC_ERRORS = 5 * MAX_ISSUES
"""How many of Pydantic's errors are read. Several of them may come down to one issue."""


def alternatives(choices: Iterable[str]) -> Message:
    """Return the choices with "or" between them."""
    return join_messages(nouns.OR, choices)


def explain(error: ValidationError, model: type[BaseModel]) -> Iterator[InputIssue]:
    """Yield the issues in an error that was raised while `model` was validated."""
    return explain_details(error.errors(include_url=False), model)


def explain_details(details: Sequence[ErrorDetails], model: type[BaseModel]) -> Iterator[InputIssue]:
    """Yield an issue for each of Pydantic's errors, leaving out those that only follow from another.

    Args:
        details: The errors, as `ValidationError.errors` gives them.
        model: The model that was validated. Its fields are offered in place of misspelt ones.
    """
    details = details[:_MAX_PYDANTIC_ERRORS]
    locations = [tuple(key for key in detail["loc"] if key not in (*TRACK_FORMS, "[key]")) for detail in details]
    # A misspelt field is not also reported as missing, nor a list of bad items as too short.
    misspelt_fields = {
        (*location[:-1], nearest_name(str(location[-1]), _field_names(model, location[:-1])))
        for detail, location in zip(details, locations, strict=True)
        if detail["type"] == "extra_forbidden"
    }
    parent_locations = {location[:length] for location in locations for length in range(len(location))}
    reported = set()
    for detail, location in zip(details, locations, strict=True):
        if detail["type"] == "missing" and location in misspelt_fields:
            continue
        if detail["type"] == "too_short" and location in parent_locations:
            continue
        issue = _issue_for_error(detail, location, model)
        if issue not in reported:
            reported.add(issue)
            yield issue


def _issue_for_error(detail: ErrorDetails, location: Location, model: type[BaseModel]) -> InputIssue:
    """Return the issue for one of Pydantic's errors."""
    field = next((key for key in reversed(location) if isinstance(key, str)), "")
    if detail["type"] == "missing" and isinstance(location[-1], int):
        shape = _LIST_SHAPES.get(field, _ALL_ITEMS)
        return InputIssue(
            location[:-1], message("field.items_missing", "the list is too short. Write {shape}.", shape=shape)
        )
    if detail["type"] == "extra_forbidden":
        return InputIssue(location, unknown_name_message(nouns.FIELD, field, _field_names(model, location[:-1])))
    return InputIssue(location, _describe_value(detail, field))


def _describe_value(detail: ErrorDetails, field: str) -> Message:
    """Return what is wrong with the value of a field."""
    value, context = quoted(detail["input"]), detail.get("ctx", {})
    match detail["type"]:
        case "value_error":
            return message_of(context["error"])
        case "missing":
            return FIELD_REQUIRED
        case "literal_error":
            choices = alternatives(context["expected"].rsplit(" or ", 1))
            return message(
                "field.not_allowed", "{value} is not allowed. Write {choices}.", value=value, choices=choices
            )
        case "too_long" if field in _LIST_SHAPES:
            return message("field.extra_items", "the list is too long. Write {shape}.", shape=_LIST_SHAPES[field])
        case "too_long" | "string_too_long":
            return message(
                "field.too_long", "it is longer than the limit of {limit:,}. Shorten it.", limit=context["max_length"]
            )
        case "too_short":
            return message(
                "field.too_short", "the list is too short. Give at least {limit}.", limit=context["min_length"]
            )
        case "string_too_short":
            return message("field.empty", "it is empty. Give it a name.")
        case "greater_than_equal":
            return message(
                "field.too_small", "{value} is too small. The least is {limit:,.0f}.", value=value, limit=context["ge"]
            )
        case "less_than_equal":
            return message(
                "field.too_large", "{value} is too large. The most is {limit:,.0f}.", value=value, limit=context["le"]
            )
        case "greater_than":
            return message(
                "field.not_greater",
                "{value} is too small. It must be more than {limit}.",
                value=value,
                limit=context["gt"],
            )
    if expected := _EXPECTED_BY_TYPE.get(detail["type"].split("_")[0]):
        return message("field.wrong_type", "found {value}. Write {expected}.", value=value, expected=expected)
    return message("field.invalid", "found {value}. {reason}.", value=value, reason=detail["msg"])


def _field_names(model: type[BaseModel], location: Location) -> list[str]:
    """Return the names of the fields that the mapping at `location` may have."""
    keys = iter(location)
    for key in keys:
        field = next((field for name, field in model.model_fields.items() if key in (name, field.alias)), None)
        if field is not None and (inner := _model_within(field.annotation)) is not None:
            model = inner
            if getattr(field.annotation, "__origin__", None) is dict:
                next(keys, None)  # This key is a name that the user chose, not a field.
    return [field.alias or name for name, field in model.model_fields.items()]


def _model_within(annotation: Any) -> type[BaseModel] | None:
    """Return the first model in a type annotation, at any depth."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_within, get_args(annotation))), None)
