"""The first tables of the joiner service."""

import sqlalchemy as sa
from alembic import op

from nytka_platform.migrating import create_outbox

revision, down_revision = "0001", None


def upgrade() -> None:
    create_outbox("joiner")
    op.create_table(
        "timetables",
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("name", sa.Text),
        sa.Column("revision", sa.Integer, nullable=False),
        sa.Column("network", sa.Integer, nullable=False),
        sa.Column("newest_network", sa.Integer, nullable=False),
        sa.Column("sequence", sa.BigInteger, nullable=False),
        sa.Column("annual_deadline", sa.DateTime(timezone=True)),
        sa.Column("annual_options", sa.Text),
        sa.Column("annual_planned", sa.Boolean, nullable=False),
    )
    op.create_table(
        "revisions",
        sa.Column("timetable", sa.Text, primary_key=True),
        sa.Column("revision", sa.Integer, primary_key=True),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("network", sa.Integer, nullable=False),
        sa.Column("cause", sa.Text, nullable=False),
        sa.Column("summary", sa.Text, nullable=False),
        sa.Column("by", sa.Text),
        sa.Column("request", sa.Text),
        sa.Column("changed", sa.Integer, nullable=False),
        sa.Column("sections", sa.JSON, nullable=False),
        sa.Column("frees", sa.Boolean, nullable=False),
    )
    op.create_table(
        "entries",
        sa.Column("timetable", sa.Text, primary_key=True),
        sa.Column("revision", sa.Integer, primary_key=True),
        sa.Column("train", sa.Text, primary_key=True),
        sa.Column("position", sa.Integer, nullable=False),
        sa.Column("body", sa.Text),
    )
    op.create_table(
        "claims",
        sa.Column("request", sa.Text, primary_key=True),
        sa.Column("timetable", sa.Text, nullable=False),
        sa.Column("gathered", sa.Text),
        sa.Column("correlation", sa.Text),
        sa.Index("claims_by_timetable", "timetable"),
    )
    op.create_table(
        "tasks",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), primary_key=True),
        sa.Column("timetable", sa.Text, nullable=False),
        sa.Column("work", sa.Text, nullable=False),
        sa.Column("key", sa.Text, nullable=False),
        sa.Column("build", sa.Text),
        sa.Column("sections", sa.JSON, nullable=False),
        sa.Column("details", sa.Text, nullable=False),
        sa.Column("correlation", sa.Text),
        sa.Column("job", sa.Text),
        sa.Column("due", sa.DateTime(timezone=True)),
        sa.Column("leased", sa.Boolean, nullable=False),
        sa.Column("issues", sa.Integer, nullable=False),
        sa.Column("faults", sa.Integer, nullable=False),
        sa.Column("done", sa.Float, nullable=False),
        sa.Column("cost", sa.Float),
        sa.Index("tasks_by_timetable", "timetable", "id"),
    )
    op.create_table(
        "builds",
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("timetable", sa.Text, nullable=False),
        sa.Column("state", sa.Text, nullable=False),
        sa.Column("body", sa.Text, nullable=False),
        sa.Column("newcomers", sa.Text),
        sa.Column("outcome", sa.Text),
        sa.Index("builds_by_timetable", "timetable", "id"),
    )
    op.create_table(
        "build_pieces",
        sa.Column("build", sa.Text, primary_key=True),
        sa.Column("section", sa.Text, primary_key=True),
        sa.Column("body", sa.Text, nullable=False),
    )
