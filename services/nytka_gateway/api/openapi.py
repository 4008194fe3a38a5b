"""What needs no key."""

import asyncio
import json

from fastapi import APIRouter
from starlette.responses import Response

from nytka_gateway.api.common import Context
from nytka_gateway.openapi import openapi

router = APIRouter()


@router.get("/openapi.json")
async def get_openapi(here: Context) -> Response:
    # It takes seconds to write and anyone may ask, so those who come meanwhile wait for the one copy.
    async with here.writing_document:
        if not here.document:
            here.document = json.dumps(await asyncio.to_thread(openapi, here.platform.service_classes))
    return Response(here.document, media_type="application/json")
