"""Cursor pagination, which every route that returns a list uses."""

from collections.abc import Callable, Sequence
from typing import Annotated, Any, Generic, TypeVar

import sqlalchemy as sa
from fastapi import Depends, Query

from nytka.errors import InputError, InputIssue
from nytka.messages import message
from nytka_platform.db.base import Reader, Row
from nytka_platform.http.schemas import ResponseModel

T = TypeVar("T")

_MAX_CURSOR_DIGITS = 18
"""Any number with this many digits fits a BIGINT column."""


class Page(ResponseModel, Generic[T]):
    """One page of a list."""

    items: list[T]
    next: str | None = None
    """Send it as `after` for the next page. There is none if it is null."""


class Paging:
    """The page that a caller asks for: at most `limit` items whose keys come after the cursor `after`."""

    def __init__(self, after: str | None, limit: int) -> None:
        self.after = after
        self.limit = limit

    async def of_rows(
        self,
        reader: Reader,
        query: sa.Select[Any],
        key: sa.Column[Any],
        view: Callable[[Row], T],
        newest_first: bool = False,
    ) -> Page[T]:
        """Return the page of a query's rows.

        Args:
            reader: The database or transaction to read from.
            query: The rows of the whole list, without an order.
            key: A unique text or integer column, which orders the list and gives the cursor.
            view: Turns a row into an item.
            newest_first: Whether the keys descend.
        """
        if self.after is not None:
            if isinstance(key.type, sa.Text):
                bound = sa.literal(self.after, sa.Text)
            else:
                bound = sa.literal(parse_cursor(self.after), sa.BigInteger)
            query = query.where(key < bound if newest_first else key > bound)
        rows = await reader.rows(query.order_by(key.desc() if newest_first else key).limit(self.limit + 1))
        return self._page(rows, lambda row: str(row._mapping[key]), view)

    def of_list(self, values: Sequence[Any], key: Callable[[Any], str], view: Callable[[Any], T]) -> Page[T]:
        """Return the page of a list that is already in memory.

        Args:
            values: The whole list, in any order.
            key: Gives a value's unique key, which orders the list and gives the cursor.
            view: Turns a value into an item.
        """
        remaining = (value for value in values if self.after is None or key(value) > self.after)
        return self._page(sorted(remaining, key=key), key, view)

    def _page(self, values: Sequence[Any], key: Callable[[Any], str], view: Callable[[Any], T]) -> Page[T]:
        cursor = key(values[self.limit - 1]) if len(values) > self.limit else None
        return Page(items=[view(value) for value in values[: self.limit]], next=cursor)


def parse_cursor(cursor: str) -> int:
    """Return the number in the cursor of a list with integer keys, or raise `InputError`."""
    if not (cursor.isascii() and cursor.isdigit() and len(cursor) <= _MAX_CURSOR_DIGITS):
        reason = message("api.bad_cursor", "this did not come from this list. Send a `next` that it gave.")
        raise InputError([InputIssue(("after",), reason)])
    return int(cursor)


async def _get_paging(
    after: Annotated[str | None, Query(max_length=400, description="The `next` of the page before.")] = None,
    limit: Annotated[int, Query(ge=1, le=1000, description="The most items on a page.")] = 100,
) -> Paging:
    return Paging(after, limit)


Pagination = Annotated[Paging, Depends(_get_paging)]
"""The type of a route's parameter that reads `after` and `limit` from the query."""
