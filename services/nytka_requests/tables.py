"""The tables of the requests service."""

import sqlalchemy as sa

from nytka_platform.db.base import UtcDateTime
from nytka_platform.messaging.outbox import outbox_table

metadata = sa.MetaData()
outbox_table("requests", metadata)

# `body` is the whole request, and `messages` has the codes of its messages with the version that they belong to.
# The other columns repeat the fields that are searched by.
requests = sa.Table(
    "requests",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("carrier", sa.Text, nullable=False),
    sa.Column("timetable", sa.Text, nullable=False),
    sa.Column("mode", sa.Text, nullable=False),
    sa.Column("state", sa.Text, nullable=False),
    sa.Column("alters", sa.Text),
    sa.Column("reference", sa.Text),
    sa.Column("expires_at", UtcDateTime),
    sa.Column("body", sa.Text, nullable=False),
    sa.Column("messages", sa.JSON(none_as_null=True)),
    sa.Index("requests_by_carrier", "carrier", "id"),
    sa.Index("requests_by_timetable", "timetable", "id"),
    sa.Index("requests_by_original", "alters"),
    sa.Index("requests_by_reference", "reference"),
    sa.Index("requests_by_expiry", "expires_at"),
)

# `key` and `call` are hashes: of the Idempotency-Key header, and of what was sent with it.
idempotency_keys = sa.Table(
    "idempotency_keys",
    metadata,
    sa.Column("carrier", sa.Text, primary_key=True),
    sa.Column("key", sa.Text, primary_key=True),
    sa.Column("call", sa.Text, nullable=False),
    sa.Column("request", sa.Text, nullable=False),
    sa.Column("at", UtcDateTime, nullable=False),
)
