"""The compact form in which values are stored and sent: with the field names of files, and without defaults."""

from typing import Any

from pydantic import BaseModel, TypeAdapter

_ANY: TypeAdapter[Any] = TypeAdapter(Any)


def compact_json(value: object, indent: int | None = None) -> str:
    """Return a model, or a list or dictionary of models, as JSON text."""
    return _ANY.dump_json(value, by_alias=True, exclude_defaults=True, indent=indent).decode()


def compact_dict(value: BaseModel, mode: str = "json") -> dict[str, Any]:
    """Return a model as a dictionary.

    Args:
        value: The model.
        mode: "json" gives only the types that JSON has; "python" keeps tuples and dates.
    """
    return value.model_dump(mode=mode, by_alias=True, exclude_defaults=True)
