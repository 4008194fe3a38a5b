"""What the gateway's routes and handlers work with."""

from starlette.types import Scope

from nytka_gateway import keys
from nytka_gateway.feed import Bell
from nytka_gateway.oidc import Provider
from nytka_platform.identity import Principal, unauthorised
from nytka_platform.service import Platform, StoringService
from nytka_platform.web import bearer_token


class Lodge(StoringService):
    def __init__(self, platform: Platform) -> None:
        super().__init__(platform)
        self._provider = Provider(self.settings) if self.settings.oidc_issuer else None
        self.bell = Bell()
        self.document = ""
        """The OpenAPI document, once it has been asked for."""
        self.first_key: str | None = None
        """An admin's key that this start has made, to be shown once."""

    async def identify(self, scope: Scope) -> Principal:
        if (token := bearer_token(scope)) is None:
            raise unauthorised()
        if principal := await keys.holder(self.database, token):
            return principal
        if self._provider and token.count(".") == 2:
            return await self._provider.principal(self.database, token)
        raise unauthorised("This key is not known, or has been revoked. Ask an admin for another.")

    async def start(self) -> None:
        given = self.settings.admin_key and self.settings.admin_key.get_secret_value().strip()
        async with self.transaction() as transaction:
            self.first_key = await keys.ensure_admin(transaction, given or None)
