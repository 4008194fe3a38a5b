import sqlalchemy as sa

from nytka_platform.db.base import UtcDateTime
from nytka_platform.messaging.outbox import outbox_table

metadata = sa.MetaData()
outbox_table("flowplan", metadata)

# An edit clears the result, and with it `network`: the version that it was calculated on.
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
)

# Each has every order that then stands in its timetable.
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
