"""The tables of the infrastructure service."""

import sqlalchemy as sa

from nytka_platform.db.base import UtcDateTime
from nytka_platform.messaging.outbox import outbox_table

metadata = sa.MetaData()
outbox_table("infrastructure", metadata)

# `messages` holds the codes of the summary. It is null in rows that the first release wrote.
versions = sa.Table(
    "network_versions",
    metadata,
    sa.Column("timetable", sa.Text, primary_key=True),
    sa.Column("version", sa.Integer, primary_key=True),
    sa.Column("at", UtcDateTime, nullable=False),
    sa.Column("by", sa.Text, nullable=False),
    sa.Column("note", sa.Text),
    sa.Column("summary", sa.Text, nullable=False),
    sa.Column("messages", sa.Text),
)

# Each row is a part, such as a station or a segment, as one version changed it. A null body removes the part.
parts = sa.Table(
    "network_parts",
    metadata,
    sa.Column("timetable", sa.Text, primary_key=True),
    sa.Column("version", sa.Integer, primary_key=True),
    sa.Column("position", sa.Integer, primary_key=True),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("key", sa.Text, nullable=False),
    sa.Column("body", sa.Text),
)
