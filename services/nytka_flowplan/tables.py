"""The tables of the flowplan service."""

import sqlalchemy as sa

from nytka_platform.db.base import UtcDateTime
from nytka_platform.messaging.outbox import outbox_table

metadata = sa.MetaData()
outbox_table("flowplan", metadata)

# `network` is the version of the network that `result` was calculated on, and `messages` holds the codes of the
# result's messages. An edit clears all three.
variants = sa.Table(
    "flow_variants",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("timetable", sa.Text, nullable=False),
    sa.Column("name", sa.Text),
    sa.Column("year", sa.Integer),
    sa.Column("version", sa.Integer, nullable=False),
    sa.Column("by", sa.Text, nullable=False),
    sa.Column("at", UtcDateTime, nullable=False),
    sa.Column("plan", sa.Text, nullable=False),
    sa.Column("network", sa.Integer),
    sa.Column("result", sa.Text),
    sa.Column("messages", sa.Text),
)

# An issue's `orders` are all that then stand in its timetable, including those that it kept from the issue before.
issues = sa.Table(
    "flow_issues",
    metadata,
    sa.Column("timetable", sa.Text, primary_key=True),
    sa.Column("number", sa.Integer, primary_key=True),
    sa.Column("variant", sa.Text, nullable=False),
    sa.Column("by", sa.Text, nullable=False),
    sa.Column("at", UtcDateTime, nullable=False),
    sa.Column("orders", sa.Text, nullable=False),
)
