"""The route of the OpenAPI document, which needs no key."""

import asyncio
import json

from fastapi import APIRouter
from starlette.responses import Response

from nytka_gateway.api.common import Context
from nytka_gateway.openapi import openapi

router = APIRouter()


@router.get("/openapi.json")
async def get_openapi(context: Context) -> Response:
    """Return the OpenAPI document."""
    # It takes seconds to generate and anyone may ask, so those who come meanwhile wait for the one copy.
    async with context.openapi_lock:
        if not context.openapi_json:
            context.openapi_json = json.dumps(await asyncio.to_thread(openapi, context.platform.service_classes))
    return Response(context.openapi_json, media_type="application/json")
