"""The base of the API's response models, and the pieces of OpenAPI description that the services' routes share."""

from typing import Annotated, Any

from fastapi import Path
from pydantic import ConfigDict

from nytka.messages.fields import WithMessages

MAX_REVISIONS = 2**31 - 1
"""The largest number of a revision or a version, which is the largest that an INTEGER column holds."""

TimetableId = Annotated[str, Path(description="The timetable's id.")]
Number = Annotated[int, Path(ge=0, le=MAX_REVISIONS)]
"""A path parameter that is the number of a revision or a version."""

REPEATABLE = {"x-repeatable": True}
"""The `openapi_extra` of a POST that is safe to send twice, so that the gateway may retry it."""


class ResponseModel(WithMessages):
    """An answer of the API."""

    model_config = ConfigDict(use_attribute_docstrings=True, populate_by_name=True)


def example(body: object) -> dict[str, Any]:
    """Return the `openapi_extra` that shows an example of a route's body.

    The tests send each example as it is printed, against the `starter` scenario.
    """
    return {"requestBody": {"content": {"application/json": {"example": body}}}}
