"""The first tables of the simulation service."""

import sqlalchemy as sa
from alembic import op

from nytka_platform.migrating import create_outbox

revision, down_revision = "0001", None


def upgrade() -> None:
    create_outbox("simulation")
    op.create_table(
        "studies",
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("timetable", sa.Text, nullable=False),
        sa.Column("revision", sa.Integer, nullable=False),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("state", sa.Text, nullable=False),
        sa.Column("by", sa.Text),
        sa.Column("once", sa.Text, unique=True),
        sa.Column("asked_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("terms", sa.Text, nullable=False),
        sa.Column("worker", sa.Text),
        sa.Column("due", sa.DateTime(timezone=True)),
        sa.Column("starts", sa.Integer, nullable=False),
        sa.Column("done", sa.Float, nullable=False),
        sa.Column("detail", sa.Text),
        sa.Column("summary", sa.Text),
        sa.Column("result", sa.Text),
        sa.Index("studies_by_due", "due"),
        sa.Index("studies_by_timetable", "timetable", "id"),
    )
