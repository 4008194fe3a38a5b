"""The public API as one OpenAPI document, generated from the routes of all the services."""

from collections.abc import Sequence
from importlib.metadata import version
from typing import Any

from fastapi.openapi.utils import get_openapi
from pydantic.json_schema import models_json_schema

from nytka_gateway.proxy import PublicRoute, public_routes
from nytka_platform.http.problems import MEDIA_TYPE, ProblemDetails
from nytka_platform.service import Service

_DESCRIPTION = (
    "Train paths on request. Send a key as `Authorization: Bearer KEY`. Times of trains are seconds from the midnight "
    'that starts their day; you may also send "08:15" or "2m". '
    "The examples run on the scenario of `POST /v1/timetables`.\n\n"
    "Sentences in answers, problems and events are in English. For Ukrainian, send `Accept-Language: uk`, or add "
    "`language=uk` to the query, which takes precedence. `Content-Language` says which you got. Your own text and "
    "documents that are files (scenarios, paths, flow plans and exports) are never translated.\n\n"
    "An object that holds such sentences also has `messages`, which gives the stable `code` and the `params` of each "
    "by the JSON pointer of its field, relative to that object. A parameter may be a message in its turn. A problem "
    "also has the `code` and `params` of its `detail`, and so has each of its `errors`. Test the code, not the wording."
)
_REFERENCE = "#/components/schemas/{model}"


def openapi(service_classes: Sequence[type[Service]]) -> dict[str, Any]:
    """Return the OpenAPI document of the services' public routes."""
    routes = list(public_routes(service_classes))
    document = get_openapi(
        title="Nytka",
        version=version("nytka"),
        description=_DESCRIPTION,
        routes=[public.route for public in routes],
        separate_input_output_schemas=False,
    )
    for public in routes:
        method = min(public.route.methods or ()).lower()
        _complete_operation(document["paths"][public.route.path_format][method], public)
    schemas = document["components"]["schemas"]
    for unused in ("HTTPValidationError", "ValidationError"):
        schemas.pop(unused, None)
    _, problem_schemas = models_json_schema([(ProblemDetails, "validation")], ref_template=_REFERENCE)
    schemas.update(problem_schemas["$defs"])
    document["components"]["securitySchemes"] = {"key": {"type": "http", "scheme": "bearer"}}
    document["security"] = [{"key": []}]
    return document


def _complete_operation(operation: dict[str, Any], public: PublicRoute) -> None:
    """Give an operation its id and roles, and problem details in place of FastAPI's validation error."""
    roles = list(public.guard.roles)
    operation["responses"].pop("422", None)
    operation["responses"]["default"] = {
        "description": "A problem.",
        "content": {MEDIA_TYPE: {"schema": {"$ref": _REFERENCE.format(model="ProblemDetails")}}},
    }
    operation["description"] = f"{operation.get('description', '')}\n\nFor: {', '.join(roles)}.".strip()
    operation.update({"operationId": public.route.name, "tags": operation["tags"][-1:], "x-roles": roles})
