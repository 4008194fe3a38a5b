"""Alembic runs this for every service's migrations, on the connection that `migrate` gives it."""

from alembic import context

context.configure(**context.config.attributes)
context.run_migrations()
