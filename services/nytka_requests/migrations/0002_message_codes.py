"""Add a column for the codes of messages. It may be null, so replicas of the earlier release keep working."""

import sqlalchemy as sa
from alembic import op

revision, down_revision = "0002", "0001"


def upgrade() -> None:
    op.add_column("requests", sa.Column("messages", sa.JSON(none_as_null=True)))
