"""The first tables of the infrastructure service."""

import sqlalchemy as sa
from alembic import op

from nytka_platform.migrating import create_outbox

revision, down_revision = "0001", None


def upgrade() -> None:
    create_outbox("infrastructure")
    op.create_table(
        "network_versions",
        sa.Column("timetable", sa.Text, primary_key=True),
        sa.Column("version", sa.Integer, primary_key=True),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("by", sa.Text, nullable=False),
        sa.Column("note", sa.Text),
        sa.Column("summary", sa.Text, nullable=False),
    )
    op.create_table(
        "network_parts",
        sa.Column("timetable", sa.Text, primary_key=True),
        sa.Column("version", sa.Integer, primary_key=True),
        sa.Column("position", sa.Integer, primary_key=True),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("key", sa.Text, nullable=False),
        sa.Column("body", sa.Text),
    )
