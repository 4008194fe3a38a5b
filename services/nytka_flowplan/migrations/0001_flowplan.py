"""The first tables of the flowplan service."""

import sqlalchemy as sa
from alembic import op

from nytka_platform.migrating import create_outbox

revision, down_revision = "0001", None


def upgrade() -> None:
    create_outbox("flowplan")
    op.create_table(
        "flow_variants",
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("timetable", sa.Text, nullable=False),
        sa.Column("name", sa.Text),
        sa.Column("year", sa.Integer),
        sa.Column("version", sa.Integer, nullable=False),
        sa.Column("by", sa.Text, nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("plan", sa.Text, nullable=False),
        sa.Column("network", sa.Integer),
        sa.Column("result", sa.Text),
    )
    op.create_table(
        "flow_issues",
        sa.Column("timetable", sa.Text, primary_key=True),
        sa.Column("number", sa.Integer, primary_key=True),
        sa.Column("variant", sa.Text, nullable=False),
        sa.Column("by", sa.Text, nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("orders", sa.Text, nullable=False),
    )
