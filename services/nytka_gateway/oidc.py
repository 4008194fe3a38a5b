"""Tokens from the railway's own OpenID provider."""

import asyncio
import time
from typing import Any, get_args

import httpx
import jwt

from nytka_gateway.tables import carriers
from nytka_platform.db.base import Reader
from nytka_platform.http.auth import Principal, UserRole, unauthorised
from nytka_platform.http.problems import ProblemError, UnavailableError
from nytka_platform.settings import Settings

_ALGORITHMS = ["RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512", "EdDSA"]
_KEEP_S = 600
_ASK_AGAIN_S = 5


class Provider:
    def __init__(self, settings: Settings) -> None:
        self._settings, self._issuer = settings, settings.oidc_issuer or ""
        self._keys: list[jwt.PyJWK] = []
        self._asked, self._asking = float("-inf"), asyncio.Lock()

    async def _fetch_keys(self) -> None:
        self._asked = time.monotonic()
        try:
            async with httpx.AsyncClient(timeout=5) as client:
                about = await client.get(f"{self._issuer.rstrip('/')}/.well-known/openid-configuration")
                found = await client.get(about.raise_for_status().json()["jwks_uri"])
                self._keys = jwt.PyJWKSet.from_dict(found.raise_for_status().json()).keys
        except (httpx.HTTPError, jwt.PyJWTError, KeyError, ValueError) as error:
            if not self._keys:
                raise UnavailableError("The identity provider") from error

    async def _key(self, name: object) -> jwt.PyJWK:
        """A name that we do not know may mean that the provider has a new key."""
        async with self._asking:
            known = any(name in (key.key_id, None) for key in self._keys)
            if time.monotonic() > self._asked + (_KEEP_S if known else _ASK_AGAIN_S):
                await self._fetch_keys()
        if not self._keys:
            raise UnavailableError("The identity provider")
        for key in self._keys:
            if name in (key.key_id, None) and key.public_key_use != "enc":
                return key
        raise jwt.InvalidTokenError("it is not signed by the provider")

    async def principal(self, reader: Reader, token: str) -> Principal:
        settings = self._settings
        try:
            key = await self._key(jwt.get_unverified_header(token).get("kid"))
            options: Any = {"require": ["exp", "sub"]}
            claims = jwt.decode(
                token, key.key, _ALGORITHMS, options, audience=settings.oidc_audience, issuer=self._issuer, leeway=30
            )
        except (jwt.PyJWTError, TypeError) as error:
            raise unauthorised(f"The token is not valid: {error}. Sign in again.") from None
        given = _claim(claims, settings.oidc_role_claim)
        role = next((own for own in get_args(UserRole) if own in (given if isinstance(given, list) else [given])), None)
        if role is None:
            raise ProblemError(403, f"The token's claim {settings.oidc_role_claim} names none of Nytka's roles.")
        who = {
            "role": role,
            "id": _text(claims["sub"]),
            "name": _text(claims.get("preferred_username") or claims["sub"]),
        }
        if role != "carrier":
            return Principal.model_validate(who)
        row = await reader.row(
            carriers.select().where(carriers.c.id == _text(_claim(claims, settings.oidc_carrier_claim)))
        )
        if row is None:
            raise ProblemError(403, f"The token's claim {settings.oidc_carrier_claim} is not the id of a carrier.")
        return Principal.model_validate(who | {"carrier": row.id, "classes": row.classes})


def _claim(claims: Any, name: str) -> Any:
    if name in claims:
        return claims[name]
    for part in name.split("."):
        claims = claims.get(part) if isinstance(claims, dict) else None
    return claims


def _text(value: object) -> str:
    return "".join(filter(str.isprintable, str(value)))[:200]
