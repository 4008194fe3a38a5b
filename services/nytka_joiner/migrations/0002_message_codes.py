"""Add columns for the codes of messages. They may be null, so replicas of the earlier release keep working."""

import sqlalchemy as sa
from alembic import op

revision, down_revision = "0002", "0001"


def upgrade() -> None:
    for table in ("revisions", "entries", "builds"):
        op.add_column(table, sa.Column("messages", sa.JSON(none_as_null=True)))
