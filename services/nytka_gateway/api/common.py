"""The dependency that gives the gateway's routes their context."""

from typing import Annotated

from fastapi import Depends

from nytka_gateway.context import GatewayContext
from nytka_platform.service import get_context

Context = Annotated[GatewayContext, Depends(get_context)]
