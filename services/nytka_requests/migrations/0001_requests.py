"""The first tables of the requests service."""

import sqlalchemy as sa
from alembic import op

from nytka_platform.migrating import create_outbox

revision, down_revision = "0001", None


def upgrade() -> None:
    create_outbox("requests")
    op.create_table(
        "requests",
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("carrier", sa.Text, nullable=False),
        sa.Column("timetable", sa.Text, nullable=False),
        sa.Column("mode", sa.Text, nullable=False),
        sa.Column("state", sa.Text, nullable=False),
        sa.Column("alters", sa.Text),
        sa.Column("reference", sa.Text),
        sa.Column("expires_at", sa.DateTime(timezone=True)),
        sa.Column("body", sa.Text, nullable=False),
        sa.Index("requests_by_carrier", "carrier", "id"),
        sa.Index("requests_by_expiry", "expires_at"),
        sa.Index("requests_by_original", "alters"),
        sa.Index("requests_by_reference", "reference"),
        sa.Index("requests_by_timetable", "timetable", "id"),
    )
    op.create_table(
        "idempotency_keys",
        sa.Column("carrier", sa.Text, primary_key=True),
        sa.Column("key", sa.Text, primary_key=True),
        sa.Column("call", sa.Text, nullable=False),
        sa.Column("request", sa.Text, nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
    )
