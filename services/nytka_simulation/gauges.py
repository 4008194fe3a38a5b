"""Metrics for each section of a timetable. They are costly, so they are kept fresh only while somebody scrapes them."""

import asyncio
import time
from collections.abc import Iterator
from typing import NamedTuple

from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector
from pydantic import TypeAdapter

from nytka.errors import collecting_notices
from nytka.revisions import TimetableState
from nytka.revisions.running_trains import without_pending_alterations
from nytka.rules.section_cost import cost_by_section
from nytka_platform.clients.revisions import LatestRevision, RevisionClient
from nytka_platform.executor import in_thread
from nytka_platform.service import Service
from nytka_platform.telemetry.logs import log

_MAX_TIMETABLES = 3
_PAUSE_FACTOR = 4
"""A refresh is followed by a pause this many times as long, so that it never takes more than a fifth of a core."""
_LATEST_REVISIONS = TypeAdapter(list[LatestRevision])
_HELP_TEXTS = {
    "cost": "The cost that falls in a section.",
    "capacity_used": "The share of its busiest day that a section's paths take up when compressed.",
    "trains": "Trains in a section on that day.",
}


class SectionFigures(NamedTuple):
    """The value of each gauge for one section. `_HELP_TEXTS` says what they mean."""

    cost: float
    capacity_used: float
    trains: int


class SectionGauges(Collector):
    """A Prometheus collector of the figures for the timetables that changed last."""

    def __init__(self, service: Service) -> None:
        self._service = service
        self._revisions = RevisionClient(service)
        self._figures: dict[LatestRevision, dict[str, SectionFigures]] = {}
        self._scraped = False

    def describe(self) -> list[GaugeMetricFamily]:
        """Return no description. Without this method, registering would call `collect` and count as a scrape."""
        return []

    def collect(self) -> Iterator[GaugeMetricFamily]:
        """Yield the figures that were last computed, and have them refreshed."""
        self._scraped = True
        for name, help_text in _HELP_TEXTS.items():
            family = GaugeMetricFamily(f"nytka_section_{name}", help_text, labels=("timetable", "name", "section"))
            for latest, sections in self._figures.items():
                for section, figures in sections.items():
                    family.add_metric((latest.timetable, latest.name or "", section), getattr(figures, name))
            yield family

    async def refresh(self) -> None:
        """Compute the figures of any new revisions, if there has been a scrape since the last time."""
        if not self._scraped:
            return
        self._scraped = False
        started_at = time.monotonic()
        body = await self._service.call("joiner", "GET", f"/internal/newest-revisions?most={_MAX_TIMETABLES}")
        self._figures = {
            latest: self._figures[latest] if latest in self._figures else await self._compute(latest)
            for latest in _LATEST_REVISIONS.validate_json(body)
        }
        await asyncio.sleep(_PAUSE_FACTOR * (time.monotonic() - started_at))

    async def _compute(self, latest: LatestRevision) -> dict[str, SectionFigures]:
        state = await self._revisions.state(latest.timetable, latest.revision)
        try:
            with collecting_notices():
                return await in_thread(lambda: _figures_by_section(state), "studies")
        except Exception:
            # One timetable's failure must not hide the others' figures.
            log.exception("The figures by section could not be worked out.", timetable=latest.timetable)
            return {}


def _figures_by_section(state: TimetableState) -> dict[str, SectionFigures]:
    from nytka.capacity.compression import consumption

    running = without_pending_alterations(state)
    scenario, timetable = running.scenario(), running.timetable()
    costs = cost_by_section(scenario, timetable)
    return {
        usage.section: SectionFigures(costs.get(usage.section, 0), usage.share, usage.trains)
        for usage in consumption(scenario, timetable)
    }
