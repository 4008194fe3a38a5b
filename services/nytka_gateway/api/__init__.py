"""The gateway's own routes, a file for each subject."""

from nytka_gateway.api import accounts, events, front, operations, users

ROUTERS = (front.router, accounts.router, users.router, events.router, operations.router)
