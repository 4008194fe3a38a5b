"""The state that the routes, handlers and tasks of the simulation service share."""

import asyncio
from typing import Annotated

from cachetools import LRUCache
from fastapi import Depends

from nytka_platform.clients.revisions import RevisionClient
from nytka_platform.service import Platform, StoringService, get_context

_CACHED_FORECASTS = 10_000


class SimulationContext(StoringService):
    """The service's caches.

    Attributes:
        revisions: The revisions that are studied.
        forecasts: Forecasts of punctuality as JSON, by request and revision.
        forecast_lock: Held while a forecast is computed.
        waiting_forecasts: How many calls hold that lock or wait for it.
    """

    def __init__(self, platform: Platform) -> None:
        super().__init__(platform)
        self.revisions = RevisionClient(self)
        self.forecasts: LRUCache[tuple[str, int], str] = LRUCache(_CACHED_FORECASTS)
        self.forecast_lock = asyncio.Lock()
        self.waiting_forecasts = 0


Context = Annotated[SimulationContext, Depends(get_context)]
