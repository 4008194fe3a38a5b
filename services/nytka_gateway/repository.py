"""Reading and changing carriers, users and dead letters. Keys, sessions and the feed have a module each."""

from collections.abc import Mapping
from typing import Any

from nytka.errors import InputError, InputIssue
from nytka.messages import message
from nytka_gateway.tables import carriers, dead_letters, users
from nytka_platform.db.base import Reader, Row, Writer
from nytka_platform.http.problems import not_found
from nytka_platform.messaging.envelope import now


async def find_carrier(reader: Reader, carrier_id: str) -> Row | None:
    """Return a carrier's row, or None."""
    return await reader.row(carriers.select().where(carriers.c.id == carrier_id))


async def require_carrier(reader: Reader, carrier_id: str) -> None:
    """Raise `InputError` for the field `carrier` of a body unless that carrier exists."""
    if await find_carrier(reader, carrier_id) is None:
        reason = message("account.unknown_carrier", "there is no such carrier. Give the id that it got when entered.")
        raise InputError([InputIssue(("carrier",), reason)])


async def update_carrier(writer: Writer, carrier_id: str, values: Mapping[str, Any]) -> None:
    """Set columns of a carrier, or raise a 404."""
    result = await writer.execute(carriers.update().where(carriers.c.id == carrier_id), values)
    if result.rowcount == 0:
        raise not_found(message("account.carrier", "carrier"))


async def update_user(writer: Writer, user_id: str, values: Mapping[str, Any]) -> Row:
    """Set columns of a user and return the new row, or raise a 404."""
    # The id is set too, so that the statement is valid when there are no values.
    row = await writer.row(users.update().where(users.c.id == user_id).values(id=user_id, **values).returning(users))
    if row is None:
        raise not_found(message("account.user", "user"))
    return row


async def get_dead_letter(reader: Reader, letter_id: str) -> Row:
    """Return a dead letter's row, or raise a 404."""
    row = await reader.row(dead_letters.select().where(dead_letters.c.id == letter_id))
    if row is None:
        raise not_found(message("dead_letter.name", "dead letter"))
    return row


async def mark_replayed(writer: Writer, letter_id: str) -> Row:
    """Record that a dead letter has just been replayed, and return its new row."""
    update = dead_letters.update().where(dead_letters.c.id == letter_id).values(replayed_at=now())
    return await writer.row(update.returning(dead_letters))
