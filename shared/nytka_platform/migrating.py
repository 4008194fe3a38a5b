"""A helper that released migrations import. They are never edited, so it keeps its name and its behaviour."""

import sqlalchemy as sa
from alembic import op


def create_outbox(service: str) -> None:
    """Create a service's outbox in its first migration. A change to the outbox needs a new migration, not an edit."""
    op.create_table(
        f"{service}_outbox",
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("topic", sa.Text, nullable=False),
        sa.Column("key", sa.Text, nullable=False),
        sa.Column("body", sa.Text, nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("sent", sa.Boolean, nullable=False),
        sa.Index(f"{service}_outbox_by_age", "sent", "at"),
    )
