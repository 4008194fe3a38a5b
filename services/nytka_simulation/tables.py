"""The tables of the simulation service."""

import sqlalchemy as sa

from nytka_platform.db.base import UtcDateTime
from nytka_platform.messaging.outbox import outbox_table

metadata = sa.MetaData()
outbox_table("simulation", metadata)

# A study that is not finished by `due` is queued again, so its worker keeps moving that time on.
# `once` keeps a revision from being scored twice. `terms` are the parameters, and `summary` is the score, as JSON.
# `messages` has the code of `detail`, by its JSON pointer.
studies = sa.Table(
    "studies",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("timetable", sa.Text, nullable=False),
    sa.Column("revision", sa.Integer, nullable=False),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("state", sa.Text, nullable=False),
    sa.Column("by", sa.Text),
    sa.Column("once", sa.Text, unique=True),
    sa.Column("asked_at", UtcDateTime, nullable=False),
    sa.Column("terms", sa.Text, nullable=False),
    sa.Column("worker", sa.Text),
    sa.Column("due", UtcDateTime),
    sa.Column("starts", sa.Integer, nullable=False),
    sa.Column("done", sa.Float, nullable=False),
    sa.Column("detail", sa.Text),
    sa.Column("summary", sa.Text),
    sa.Column("result", sa.Text),
    sa.Column("messages", sa.JSON(none_as_null=True)),
    sa.Index("studies_by_timetable", "timetable", "id"),
    sa.Index("studies_by_due", "due"),
)
