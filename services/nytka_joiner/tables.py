"""The joiner's tables.

A `messages` column holds the codes of the messages in its row, by JSON pointer. It is null if there are none.
"""

import sqlalchemy as sa

from nytka_platform.db.base import Serial, UtcDateTime
from nytka_platform.messaging.outbox import outbox_table

metadata = sa.MetaData()
outbox_table("joiner", metadata)

# A transaction that changes anything about a timetable first locks its row here.
# `network` is the version that the newest revision stands on, and `newest_network` the newest that is known.
# `sequence` numbers the path events.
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

# `frees` tells that the revision may have freed capacity in its sections.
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
    sa.Column("messages", sa.JSON(none_as_null=True)),
)

# The entries that each revision changed. A null body removes the train.
entries = sa.Table(
    "entries",
    metadata,
    sa.Column("timetable", sa.Text, primary_key=True),
    sa.Column("revision", sa.Integer, primary_key=True),
    sa.Column("train", sa.Text, primary_key=True),
    sa.Column("position", sa.Integer, nullable=False),
    sa.Column("body", sa.Text),
    sa.Column("messages", sa.JSON(none_as_null=True)),
)

# Every request that the joiner has heard of, so that a repeated or a late event changes nothing.
# `gathered` is the threading task of an annual request, for as long as it waits for its round.
seen_requests = sa.Table(
    "claims",
    metadata,
    sa.Column("request", sa.Text, primary_key=True),
    sa.Column("timetable", sa.Text, nullable=False),
    sa.Column("gathered", sa.Text),
    sa.Column("correlation", sa.Text),
    sa.Index("claims_by_timetable", "timetable"),
)

# Work for the schedulers, kept until its result is in. `job` is null while a task waits to be issued.
# `issues` counts how often it was issued, and `faults` how often it failed.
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

# `newcomers` are the annual round's trains, and `outcome` is the proposal of a draft.
# `messages` is for the outcome alone, since the body carries its own.
builds = sa.Table(
    "builds",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("timetable", sa.Text, nullable=False),
    sa.Column("state", sa.Text, nullable=False),
    sa.Column("body", sa.Text, nullable=False),
    sa.Column("newcomers", sa.Text),
    sa.Column("outcome", sa.Text),
    sa.Column("messages", sa.JSON(none_as_null=True)),
    sa.Index("builds_by_timetable", "timetable", "id"),
)

# The paths in each section that a running build has planned.
build_pieces = sa.Table(
    "build_pieces",
    metadata,
    sa.Column("build", sa.Text, primary_key=True),
    sa.Column("section", sa.Text, primary_key=True),
    sa.Column("body", sa.Text, nullable=False),
)
