"""Pieces that the services' routes share."""

from collections.abc import Callable, Sequence
from typing import Annotated, Any, Generic, TypeVar

import sqlalchemy as sa
from fastapi import Depends, Path, Query, Request
from pydantic import BaseModel, ConfigDict

from nytka.errors import InputError, InputIssue
from nytka_platform.db.base import Reader, Row

T = TypeVar("T")

MOST_REVISIONS = 2**31 - 1
TimetableId = Annotated[str, Path(description="The timetable's id.")]
Number = Annotated[int, Path(ge=0, le=MOST_REVISIONS)]
REPEATABLE = {"x-repeatable": True}
"""For the `openapi_extra` of a POST that does no more when it is sent twice."""


class ResponseModel(BaseModel):
    """An answer of the API."""

    model_config = ConfigDict(use_attribute_docstrings=True, populate_by_name=True)


class Page(ResponseModel, Generic[T]):
    items: list[T]
    next: str | None = None
    """Send it as `after` for the next page. There is none if it is null."""


class Paging:
    def __init__(self, after: str | None, limit: int) -> None:
        self.after, self.limit = after, limit

    async def of_rows(
        self,
        reader: Reader,
        query: sa.Select[Any],
        key: sa.Column[Any],
        view: Callable[[Row], T],
        newest_first: bool = False,
    ) -> Page[T]:
        if self.after is not None:
            after = self.after if isinstance(key.type, sa.Text) else parse_cursor(self.after)
            bound = sa.literal(after, sa.Text if isinstance(after, str) else sa.BigInteger)
            query = query.where(key < bound if newest_first else key > bound)
        rows = await reader.rows(query.order_by(key.desc() if newest_first else key).limit(self.limit + 1))
        return self._page(rows, lambda row: str(row._mapping[key]), view)

    def of_list(self, things: Sequence[Any], key: Callable[[Any], str], view: Callable[[Any], T]) -> Page[T]:
        later = (thing for thing in things if self.after is None or key(thing) > self.after)
        return self._page(sorted(later, key=key), key, view)

    def _page(self, things: Sequence[Any], key: Callable[[Any], str], view: Callable[[Any], T]) -> Page[T]:
        more = key(things[self.limit - 1]) if len(things) > self.limit else None
        return Page(items=[view(thing) for thing in things[: self.limit]], next=more)


def parse_cursor(cursor: str) -> int:
    if not (cursor.isascii() and cursor.isdigit() and len(cursor) < 19):
        raise InputError([InputIssue(("after",), "this did not come from this list. Send a `next` that it gave.")])
    return int(cursor)


async def _paging(
    after: Annotated[str | None, Query(max_length=400, description="The `next` of the page before.")] = None,
    limit: Annotated[int, Query(ge=1, le=1000, description="The most items on a page.")] = 100,
) -> Paging:
    return Paging(after, limit)


Pagination = Annotated[Paging, Depends(_paging)]


async def get_context(request: Request) -> Any:
    return request.app.state.service


def example(value: object) -> dict[str, Any]:
    """For a route's `openapi_extra`. The tests run each as printed, on the `starter` scenario."""
    return {"requestBody": {"content": {"application/json": {"example": value}}}}
