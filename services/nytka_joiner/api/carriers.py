"""Routes for what any carrier may see of a timetable: how busy the line is, and the catalogue. No train is named."""

from datetime import date
from typing import Annotated

from fastapi import APIRouter, Query
from starlette.responses import Response

from nytka.model import Path
from nytka.model.operating_days import runs_on
from nytka.model.values import Date, Id
from nytka.revisions import Entry, TimetableState, TrainLimits
from nytka.revisions.allocation import AS_IN_FILES
from nytka.revisions.occupancy import Occupancy, occupancy
from nytka_joiner.api.common import PREFIX, revision_response
from nytka_joiner.context import Context
from nytka_platform.http.auth import Anyone
from nytka_platform.http.pagination import Page, Pagination
from nytka_platform.http.schemas import ResponseModel, TimetableId

router = APIRouter(prefix=PREFIX)


class CatalogueItem(ResponseModel):
    """A catalogue path on some of its days."""

    id: str
    """The id to give as the `path` of a booking."""
    train_class: str
    days: str | None
    dates: tuple[date, ...] | None
    except_dates: tuple[date, ...]
    """The dates that are booked, or on which it runs differently."""
    limits: TrainLimits
    path: Annotated[Path, AS_IN_FILES]


def _catalogue_item(entry: Entry) -> CatalogueItem:
    assert entry.catalogue is not None
    assert entry.path is not None
    return CatalogueItem(
        id=entry.root,
        train_class=entry.train.class_,
        days=entry.train.days,
        dates=entry.train.dates,
        except_dates=entry.train.except_dates,
        limits=entry.catalogue,
        path=entry.path,
    )


@router.get("/occupancy", response_model=Occupancy, tags=["Timetables"])
async def get_occupancy(
    _: Anyone,
    context: Context,
    timetable: TimetableId,
    section: Id | None = None,
    day: Annotated[Date | None, Query(alias="date", description="By default, all days together.")] = None,
) -> Response:
    """Get the times at which each line is occupied. The answer does not say by whom."""

    def render(state: TimetableState) -> bytes:
        return occupancy(state, section, day).model_dump_json(by_alias=True).encode()

    return revision_response(*await context.revisions.rendered(timetable, None, ("occupancy", section, day), render))


@router.get("/catalogue", tags=["Catalogue"])
async def list_catalogue(
    _: Anyone,
    context: Context,
    timetable: TimetableId,
    paging: Pagination,
    day: Annotated[Date | None, Query(alias="date", description="Only the paths that are free on it.")] = None,
    origin: Annotated[Id | None, Query(alias="from", description="The id of its first station.")] = None,
    to: Annotated[Id | None, Query(description="The id of its last station.")] = None,
) -> Page[CatalogueItem]:
    """List the ready-made paths that can be booked."""
    state = await context.revisions.state(timetable)

    def matches(entry: Entry) -> bool:
        train = entry.train
        if origin not in (None, train.route[0]) or to not in (None, train.route[-1]):
            return False
        return day is None or runs_on(train, day, state.network.period)

    entries = [entry for entry in state.entries.values() if entry.catalogue and entry.path and matches(entry)]
    return paging.of_list(entries, lambda entry: entry.train.id, _catalogue_item)
