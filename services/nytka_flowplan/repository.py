"""Reading and writing the variants of flow plans, and their issues."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import sqlalchemy as sa

from nytka.messages import message
from nytka_flowplan.tables import issues, variants
from nytka_platform.clients.contracts import FlowIssue
from nytka_platform.db.base import Reader, Row
from nytka_platform.http.pagination import Page, Paging
from nytka_platform.http.problems import ProblemError, not_found
from nytka_platform.messaging.envelope import now
from nytka_platform.messaging.events import FlowPlanIssued
from nytka_platform.messaging.outbox import Transaction

T = TypeVar("T")

SUMMARY_COLUMNS = [column for column in variants.c if column.name not in ("plan", "result", "messages")]
"""A variant's columns without its documents, which can be large."""


async def get_variant(reader: Reader, variant_id: str) -> Row:
    """Return a variant's whole row, or raise a 404."""
    row = await reader.row(variants.select().where(variants.c.id == variant_id))
    if row is None:
        raise not_found(message("noun.variant", "variant"))
    return row


async def list_variants(reader: Reader, paging: Paging, timetable: str | None, view: Callable[[Row], T]) -> Page[T]:
    """Return a page of the variants of one timetable or of all, the newest first. The rows have `SUMMARY_COLUMNS`."""
    query = sa.select(*SUMMARY_COLUMNS)
    if timetable:
        query = query.where(variants.c.timetable == timetable)
    return await paging.of_rows(reader, query, variants.c.id, view, newest_first=True)


async def newest_calculated_variant(reader: Reader, year: int, preferred_timetable: str) -> Row | None:
    """Return a year's newest variant that has a result, from the preferred timetable if that has one."""
    query = variants.select().where(variants.c.year == year, variants.c.result.is_not(None))
    is_preferred = variants.c.timetable == preferred_timetable
    return await reader.row(query.order_by(is_preferred.desc(), variants.c.id.desc()).limit(1))


async def add_variant(transaction: Transaction, columns: Mapping[str, Any]) -> None:
    """Store a new variant."""
    await transaction.insert(variants, [columns])


async def update_variant(transaction: Transaction, variant: Row, columns: Mapping[str, Any]) -> Row:
    """Change a variant, and return its `SUMMARY_COLUMNS`. Raise a 409 if it has changed since its row was read."""
    update = variants.update().where(variants.c.id == variant.id, variants.c.version == variant.version)
    updated = await transaction.row(update.values(dict(columns)).returning(*SUMMARY_COLUMNS))
    if updated is None:
        raise ProblemError(
            409, message("flowplan.variant_changed", "The variant was changed meanwhile. Look at it again first.")
        )
    return updated


async def delete_variant(transaction: Transaction, variant_id: str) -> None:
    """Delete a variant. Its issues stay."""
    await transaction.execute(variants.delete().where(variants.c.id == variant_id))


async def newest_issue(reader: Reader, timetable: str) -> Row | None:
    """Return the row of a timetable's last issue, or None if it has had none."""
    query = issues.select().where(issues.c.timetable == timetable)
    return await reader.row(query.order_by(issues.c.number.desc()).limit(1))


def contents_of(issue: Row | None) -> FlowIssue:
    """Return the orders in an issue's row. Without a row there are none."""
    return FlowIssue.model_validate_json(issue.orders) if issue else FlowIssue(network=0, orders={})


async def add_issue(
    transaction: Transaction, timetable: str, number: int, variant_id: str, by: str, contents: FlowIssue
) -> None:
    """Store an issue and announce it. Raise a 409 if another issue has taken its number."""
    is_new = await transaction.insert_new(
        issues, timetable=timetable, number=number, variant=variant_id, by=by, at=now(), orders=contents.as_text()
    )
    if not is_new:
        raise ProblemError(
            409,
            message("flowplan.issued_meanwhile", "Another planner has just issued a variant here. Look at it first."),
        )
    transaction.add_event(FlowPlanIssued(timetable=timetable, variant=variant_id, issue=number, by=by))
