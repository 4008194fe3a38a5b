"""The state that the routes, handlers and tasks of the requests service share."""

import time
from typing import Annotated, NamedTuple
from zoneinfo import ZoneInfo

from cachetools import LRUCache
from fastapi import Depends

from nytka.model import Scenario
from nytka_platform.http.problems import UnavailableError
from nytka_platform.service import Platform, StoringService, get_context

_CACHED_VERSIONS = 1000
_VERSION_TRUSTED_S = 1


class _KnownVersion(NamedTuple):
    number: int
    checked_at: float


class RequestsContext(StoringService):
    """The service's knowledge of each timetable's newest network."""

    def __init__(self, platform: Platform) -> None:
        super().__init__(platform)
        self._newest_versions: LRUCache[str, _KnownVersion] = LRUCache(_CACHED_VERSIONS)

    async def newest_network(self, timetable: str, refresh: bool = False) -> tuple[int, Scenario]:
        """Return the number of a timetable's newest network, and that network.

        The number may be a moment old unless `refresh` is set. While the infrastructure service cannot be reached,
        it is the last that was seen.
        """
        known = self._newest_versions.get(timetable)
        if known is None or refresh or time.monotonic() > known.checked_at + _VERSION_TRUSTED_S:
            try:
                number = await self.networks.newest_version(timetable)
            except UnavailableError:
                if known is None:
                    raise
                number = known.number
            known = self._newest_versions[timetable] = _KnownVersion(number, time.monotonic())
        return known.number, await self.networks.get(timetable, known.number)

    def zone_of(self, network: Scenario) -> ZoneInfo:
        """Return the network's time zone or, if it names none, the installation's."""
        return ZoneInfo(network.time_zone) if network.time_zone else self.settings.time_zone


Context = Annotated[RequestsContext, Depends(get_context)]
