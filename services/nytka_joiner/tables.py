import sqlalchemy as sa

from nytka_platform.db.base import Serial, UtcDateTime
from nytka_platform.messaging.outbox import outbox_table

metadata = sa.MetaData()
outbox_table("joiner", metadata)

# Whoever changes anything of a timetable first locks its row here.
timetables = sa.Table(
    "timetables",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("name", sa.Text),
    sa.Column("revision", sa.Integer, nullable=False),
    sa.Column("network", sa.Integer, nullable=False),
    sa.Column("newest_network", sa.Integer, nullable=False),
    sa.Column("sequence", sa.BigInteger, nullable=False),
    sa.Column("annual_deadline", UtcDateTime),
    sa.Column("annual_options", sa.Text),
    sa.Column("annual_planned", sa.Boolean, nullable=False),
)

revisions = sa.Table(
    "revisions",
    metadata,
    sa.Column("timetable", sa.Text, primary_key=True),
    sa.Column("revision", sa.Integer, primary_key=True),
    sa.Column("at", UtcDateTime, nullable=False),
    sa.Column("network", sa.Integer, nullable=False),
    sa.Column("cause", sa.Text, nullable=False),
    sa.Column("summary", sa.Text, nullable=False),
    sa.Column("by", sa.Text),
    sa.Column("request", sa.Text),
    sa.Column("changed", sa.Integer, nullable=False),
    sa.Column("sections", sa.JSON, nullable=False),
    sa.Column("frees", sa.Boolean, nullable=False),
)

# Only what each revision changed. A null body takes the train out.
entries = sa.Table(
    "entries",
    metadata,
    sa.Column("timetable", sa.Text, primary_key=True),
    sa.Column("revision", sa.Integer, primary_key=True),
    sa.Column("train", sa.Text, primary_key=True),
    sa.Column("position", sa.Integer, nullable=False),
    sa.Column("body", sa.Text),
)

# Every request that the joiner has heard of, so that a repeated or a late event changes nothing.
claims = sa.Table(
    "claims",
    metadata,
    sa.Column("request", sa.Text, primary_key=True),
    sa.Column("timetable", sa.Text, nullable=False),
    sa.Column("gathered", sa.Text),
    sa.Column("correlation", sa.Text),
    sa.Index("claims_by_timetable", "timetable"),
)

# Work for the schedulers, until its result is in.
tasks = sa.Table(
    "tasks",
    metadata,
    sa.Column("id", Serial, primary_key=True),
    sa.Column("timetable", sa.Text, nullable=False),
    sa.Column("work", sa.Text, nullable=False),
    sa.Column("key", sa.Text, nullable=False),
    sa.Column("build", sa.Text),
    sa.Column("sections", sa.JSON, nullable=False),
    sa.Column("details", sa.Text, nullable=False),
    sa.Column("correlation", sa.Text),
    sa.Column("job", sa.Text),
    sa.Column("due", UtcDateTime),
    sa.Column("leased", sa.Boolean, nullable=False),
    sa.Column("issues", sa.Integer, nullable=False),
    sa.Column("faults", sa.Integer, nullable=False),
    sa.Column("done", sa.Float, nullable=False),
    sa.Column("cost", sa.Float),
    sa.Index("tasks_by_timetable", "timetable", "id"),
)

builds = sa.Table(
    "builds",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("timetable", sa.Text, nullable=False),
    sa.Column("state", sa.Text, nullable=False),
    sa.Column("body", sa.Text, nullable=False),
    sa.Column("newcomers", sa.Text),
    sa.Column("outcome", sa.Text),
    sa.Index("builds_by_timetable", "timetable", "id"),
)

# The sections that a running build has planned.
pieces = sa.Table(
    "build_pieces",
    metadata,
    sa.Column("build", sa.Text, primary_key=True),
    sa.Column("section", sa.Text, primary_key=True),
    sa.Column("body", sa.Text, nullable=False),
)
