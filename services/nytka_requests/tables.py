import sqlalchemy as sa

from nytka_platform.db.base import UtcDateTime
from nytka_platform.messaging.outbox import outbox_table

metadata = sa.MetaData()
outbox_table("requests", metadata)

# The body is the whole record. The other columns repeat what is searched by.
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
    sa.Index("requests_by_carrier", "carrier", "id"),
    sa.Index("requests_by_timetable", "timetable", "id"),
    sa.Index("requests_by_original", "alters"),
    sa.Index("requests_by_reference", "reference"),
    sa.Index("requests_by_expiry", "expires_at"),
)

idempotency_keys = sa.Table(
    "idempotency_keys",
    metadata,
    sa.Column("carrier", sa.Text, primary_key=True),
    sa.Column("key", sa.Text, primary_key=True),
    sa.Column("call", sa.Text, nullable=False),
    sa.Column("request", sa.Text, nullable=False),
    sa.Column("at", UtcDateTime, nullable=False),
)
