"""The state that the flowplan service's routes share."""

import asyncio
from typing import Annotated

from fastapi import Depends

from nytka_platform.clients.revisions import RevisionClient
from nytka_platform.service import Platform, StoringService, get_context

_MAX_CALCULATIONS = 2


class FlowplanContext(StoringService):
    """The flowplan service's database, its client for revisions, and its limit on calculations that run at once."""

    def __init__(self, platform: Platform) -> None:
        super().__init__(platform)
        self.revisions = RevisionClient(self)
        self.calculation_slots = asyncio.Semaphore(_MAX_CALCULATIONS)


Context = Annotated[FlowplanContext, Depends(get_context)]
