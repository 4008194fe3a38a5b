"""The state that the infrastructure service's routes share."""

import asyncio
from collections.abc import Hashable
from typing import Annotated

from cachetools import LRUCache
from fastapi import Depends

from nytka_platform.clients.revisions import RevisionClient
from nytka_platform.service import Platform, StoringService, get_context

_RESULT_CACHE_CHARACTERS = 2**26


class InfrastructureContext(StoringService):
    """The infrastructure service's database, its client for revisions, and its cache of traction results."""

    def __init__(self, platform: Platform) -> None:
        super().__init__(platform)
        self.revisions = RevisionClient(self)
        self.result_cache: LRUCache[Hashable, str] = LRUCache(_RESULT_CACHE_CHARACTERS, getsizeof=len)
        # Calculations take turns, so a caller who waited finds the result of the same question in the cache.
        self.calculation_lock = asyncio.Lock()


Context = Annotated[InfrastructureContext, Depends(get_context)]
