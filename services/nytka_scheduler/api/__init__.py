"""The scheduler's routes. It has no public ones."""

from nytka_scheduler.api import internal

ROUTERS = (internal.router,)
