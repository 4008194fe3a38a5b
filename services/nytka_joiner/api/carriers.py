"""What any carrier may see of a timetable: how busy the line is, and the catalogue. No train is named."""

from datetime import date
from typing import Annotated

from fastapi import APIRouter, Query
from starlette.responses import Response

from nytka.model import Path
from nytka.model.operating_days import runs_on
from nytka.model.values import Date, Id
from nytka.revisions import Entry, TrainLimits
from nytka.revisions.allocation import AS_IN_FILES
from nytka.revisions.occupancy import Occupancy, occupancy
from nytka_joiner.api.common import PREFIX, Context, of_revision
from nytka_platform.http.auth import Anyone
from nytka_platform.http.pagination import Page, Pagination
from nytka_platform.http.schemas import ResponseModel, TimetableId

router = APIRouter(prefix=PREFIX)


class CatalogueItem(ResponseModel):
    """A catalogue path on some of its days."""

    id: str
    """What to name as the `path` of a booking."""
    train_class: str
    days: str | None
    dates: tuple[date, ...] | None
    except_dates: tuple[date, ...]
    """Dates that are sold, or on which it runs differently."""
    limits: TrainLimits
    path: Annotated[Path, AS_IN_FILES]


def _on_sale(entry: Entry) -> CatalogueItem:
    assert entry.catalogue is not None
    assert entry.path is not None
    train = entry.train
    calendar = {"days": train.days, "dates": train.dates, "except_dates": train.except_dates}
    return CatalogueItem.model_validate(
        {"id": entry.root, "train_class": train.class_, "limits": entry.catalogue, "path": entry.path} | calendar
    )


@router.get("/occupancy", response_model=Occupancy, tags=["Timetables"])
async def get_occupancy(
    _: Anyone,
    here: Context,
    timetable: TimetableId,
    section: Id | None = None,
    day: Annotated[Date | None, Query(alias="date", description="By default, all days together.")] = None,
) -> Response:
    """When each line is taken, with no word of by whom."""
    return of_revision(
        *await here.archive.rendered(
            timetable,
            None,
            ("occupancy", section, day),
            lambda _, own: occupancy(own, section, day).model_dump_json(by_alias=True).encode(),
        )
    )


@router.get("/catalogue", tags=["Catalogue"])
async def list_catalogue(
    _: Anyone,
    here: Context,
    timetable: TimetableId,
    paging: Pagination,
    day: Annotated[Date | None, Query(alias="date", description="Only those that are free on it.")] = None,
    origin: Annotated[Id | None, Query(alias="from", description="The id of its first station.")] = None,
    to: Annotated[Id | None, Query(description="The id of its last station.")] = None,
) -> Page[CatalogueItem]:
    """Ready-made paths."""
    register = (await here.archive.register(timetable, None))[1]
    found = [
        entry
        for entry in register.entries.values()
        if entry.catalogue
        and entry.path
        and origin in (None, entry.train.route[0])
        and to in (None, entry.train.route[-1])
        if day is None or runs_on(entry.train, day, register.network.period)
    ]
    return paging.of_list(found, lambda entry: entry.train.id, _on_sale)
