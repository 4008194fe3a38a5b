"""What the gateway's routes and handlers work with."""

import asyncio

from starlette.requests import HTTPConnection
from starlette.types import Scope

from nytka_gateway import keys, sessions
from nytka_gateway.feed import StreamNotifier
from nytka_gateway.oidc import Provider
from nytka_platform.http.auth import Principal, unauthorised
from nytka_platform.http.middleware import bearer_token
from nytka_platform.http.problems import ProblemError
from nytka_platform.service import Platform, StoringService


class GatewayContext(StoringService):
    def __init__(self, platform: Platform) -> None:
        super().__init__(platform)
        self._provider = Provider(self.settings) if self.settings.oidc_issuer else None
        self.bell = StreamNotifier()
        self.document = ""
        """The OpenAPI document, once it has been asked for."""
        self.writing_document = asyncio.Lock()
        self.first_key: str | None = None
        """An admin's key that this start has made, to be shown once."""

    async def identify(self, scope: Scope) -> Principal:
        if (token := bearer_token(scope)) is None:
            return await self._signed_in(HTTPConnection(scope))
        if principal := await keys.find_principal(self.database, token):
            return principal
        if self._provider and token.count(".") == 2:
            return await self._provider.principal(self.database, token)
        raise unauthorised("This key is not known, or has been revoked. Ask an admin for another.")

    async def _signed_in(self, call: HTTPConnection) -> Principal:
        if not (token := call.cookies.get(sessions.COOKIE)):
            raise unauthorised()
        if (principal := await sessions.find_principal(self.database, token)) is None:
            raise unauthorised("You have been signed out. Sign in again.")
        given = call.headers.get(sessions.CSRF_HEADER, "")
        if call.scope["method"] not in ("GET", "HEAD") and not sessions.verify_csrf(call, token, given):
            raise ProblemError(403, "This page is out of date, or the call came from another site. Load it again.")
        return principal

    async def start(self) -> None:
        given = self.settings.admin_key and self.settings.admin_key.get_secret_value().strip()
        async with self.transaction() as transaction:
            self.first_key = await keys.ensure_admin(transaction, given or None)
