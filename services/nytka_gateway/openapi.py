"""The public API as one OpenAPI document, from the routes of all the services."""

from collections.abc import Sequence
from importlib.metadata import version
from typing import Any

from fastapi.openapi.utils import get_openapi
from pydantic.json_schema import models_json_schema

from nytka_gateway.proxy import public_routes
from nytka_platform.http.problems import MEDIA_TYPE, ProblemDetails
from nytka_platform.service import Service

_DESCRIPTION = (
    "Train paths on request. Send a key as `Authorization: Bearer KEY`. Times of trains are seconds from the midnight "
    'that starts their day; you may also send "08:15" or "2m". '
    "The examples run on the scenario of `POST /v1/timetables`."
)
_REFERENCE = "#/components/schemas/{model}"


def openapi(kinds: Sequence[type[Service]]) -> dict[str, Any]:
    public = list(public_routes(kinds))
    document = get_openapi(
        title="Nytka",
        version=version("nytka"),
        description=_DESCRIPTION,
        routes=[route for _, route, _ in public],
        separate_input_output_schemas=False,
    )
    problem = {
        "description": "A problem.",
        "content": {MEDIA_TYPE: {"schema": {"$ref": _REFERENCE.format(model="ProblemDetails")}}},
    }
    for _, route, guard in public:
        operation = document["paths"][route.path_format][min(route.methods or ()).lower()]
        operation["responses"].pop("422", None)
        operation["responses"]["default"] = problem
        operation["description"] = f"{operation.get('description', '')}\n\nFor: {', '.join(guard.roles)}.".strip()
        operation.update({"operationId": route.name, "tags": operation["tags"][-1:], "x-roles": list(guard.roles)})
    schemas = document["components"]["schemas"]
    for unused in ("HTTPValidationError", "ValidationError"):
        schemas.pop(unused, None)
    schemas.update(models_json_schema([(ProblemDetails, "validation")], ref_template=_REFERENCE)[1]["$defs"])
    document["components"]["securitySchemes"] = {"key": {"type": "http", "scheme": "bearer"}}
    document["security"] = [{"key": []}]
    return document
