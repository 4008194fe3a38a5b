"""The log, and each group's position in it."""

import sqlalchemy as sa
from alembic import op

revision, down_revision = "0001", None


def upgrade() -> None:
    op.create_table(
        "bus_log",
        sa.Column("position", sa.Integer, primary_key=True),
        sa.Column("topic", sa.Text, nullable=False),
        sa.Column("key", sa.Text, nullable=False),
        sa.Column("body", sa.LargeBinary, nullable=False),
        sa.Column("signature", sa.Text, nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.Index("bus_log_by_topic", "topic", "position"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "bus_positions",
        sa.Column("group", sa.Text, primary_key=True),
        sa.Column("position", sa.BigInteger, nullable=False),
    )
