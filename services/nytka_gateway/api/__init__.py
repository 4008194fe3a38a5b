"""The gateway's own routes, a file for each subject."""

from nytka_gateway.api import accounts, events, openapi, operations, users

ROUTERS = (openapi.router, accounts.router, users.router, events.router, operations.router)
