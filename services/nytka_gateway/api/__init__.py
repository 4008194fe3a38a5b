"""The gateway's own routes, a file for each subject."""

from nytka_gateway.api import accounts, events, front, operations

ROUTERS = (front.router, accounts.router, events.router, operations.router)
