"""The figures by section, as metrics. They are costly, so they are kept fresh only while somebody scrapes them."""

import asyncio
import time
from collections.abc import Iterator

from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector
from pydantic import TypeAdapter

from nytka.errors import collecting_notices
from nytka_platform.clients.revisions import LatestRevision, RevisionClient
from nytka_platform.executor import in_thread
from nytka_platform.service import Service
from nytka_platform.telemetry.logs import log
from nytka_simulation.sections import SectionFigures, by_section
from nytka_simulation.studies import without_pending_alterations

_MOST_TIMETABLES = 3
_REST = 4
"""Times as long as the work took, so that it never has more than a fifth of a core."""
_NEWEST = TypeAdapter(list[LatestRevision])
_MEANINGS = {
    "cost": "The cost that falls in a section.",
    "capacity_used": "The share of its busiest day that a section's paths take up when compressed.",
    "trains": "Trains in a section on that day.",
}


class SectionGauges(Collector):
    def __init__(self, service: Service) -> None:
        self._service, self._revisions = service, RevisionClient(service)
        self._figures: dict[LatestRevision, dict[str, SectionFigures]] = {}
        self._scraped = False

    def describe(self) -> list[GaugeMetricFamily]:
        """Without this, registering would count as a scrape."""
        return []

    def collect(self) -> Iterator[GaugeMetricFamily]:
        self._scraped = True
        for name, meaning in _MEANINGS.items():
            family = GaugeMetricFamily(f"nytka_section_{name}", meaning, labels=("timetable", "name", "section"))
            for newest, sections in self._figures.items():
                for section, figures in sections.items():
                    family.add_metric((newest.timetable, newest.name or "", section), getattr(figures, name))
            yield family

    async def refresh(self) -> None:
        if not self._scraped:
            return
        self._scraped, began = False, time.monotonic()
        target = f"/internal/newest-revisions?most={_MOST_TIMETABLES}"
        self._figures = {
            newest: self._figures[newest] if newest in self._figures else await self._work_out(newest)
            for newest in _NEWEST.validate_json(await self._service.call("joiner", "GET", target))
        }
        await asyncio.sleep(_REST * (time.monotonic() - began))

    async def _work_out(self, newest: LatestRevision) -> dict[str, SectionFigures]:
        register = await self._revisions.state(newest.timetable, newest.revision)
        try:
            with collecting_notices():
                return await in_thread(lambda: by_section(without_pending_alterations(register)), "studies")
        except Exception:
            # One timetable's trouble must not hide the others' figures.
            log.exception("The figures by section could not be worked out.", timetable=newest.timetable)
            return {}
