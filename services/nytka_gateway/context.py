"""The state that the gateway's routes and handlers share."""

import asyncio

from nytka_gateway.feed import StreamNotifier
from nytka_gateway.oidc import OidcProvider
from nytka_platform.service import Platform, StoringService


class GatewayContext(StoringService):
    """The shared state of one replica of the gateway.

    Attributes:
        oidc_provider: The railway's OpenID provider, if one is configured.
        notifier: Wakes the open event streams.
        openapi_json: The OpenAPI document, once it has been asked for.
        openapi_lock: Is held while that document is being generated.
        first_key: An admin's key that this start has made, to be shown once.
    """

    def __init__(self, platform: Platform) -> None:
        super().__init__(platform)
        self.oidc_provider = OidcProvider(self.settings) if self.settings.oidc_issuer else None
        self.notifier = StreamNotifier()
        self.openapi_json = ""
        self.openapi_lock = asyncio.Lock()
        self.first_key: str | None = None
