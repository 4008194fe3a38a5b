"""A column for the codes of the messages in a variant's result."""

import sqlalchemy as sa
from alembic import op

revision, down_revision = "0002", "0001"


def upgrade() -> None:
    """Add the column. It is nullable, so the release before can still write its rows."""
    op.add_column("flow_variants", sa.Column("messages", sa.Text))
