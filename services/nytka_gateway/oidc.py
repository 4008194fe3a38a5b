"""Accepting tokens from the railway's own OpenID Connect provider."""

import asyncio
import time
from typing import Any, get_args

import httpx
import jwt

from nytka.messages import message, message_of
from nytka_gateway import repository
from nytka_platform.db.base import Reader
from nytka_platform.http.auth import Principal, UserRole, unauthorised
from nytka_platform.http.problems import ProblemError, UnavailableError
from nytka_platform.settings import Settings

_ALGORITHMS = ["RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512", "EdDSA"]
_KEY_CACHE_S = 600
_REFETCH_FOR_UNKNOWN_KEY_S = 5
_CLOCK_SKEW_S = 30
_LONGEST_CLAIM = 200

_THE_PROVIDER = message("dependency.identity_provider", "The identity provider")


class OidcProvider:
    """The configured provider, with a cache of its signing keys."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._issuer = settings.oidc_issuer or ""
        self._keys: list[jwt.PyJWK] = []
        self._fetched_at = float("-inf")
        self._fetch_lock = asyncio.Lock()

    async def principal(self, reader: Reader, token: str) -> Principal:
        """Return the user that a token stands for.

        Raises:
            ProblemError: The token is not valid (401), or names no role or no known carrier (403).
        """
        claims = await self._verified_claims(token)
        role = self._role(claims)
        user_id = _printable(claims["sub"])
        name = _printable(claims.get("preferred_username") or claims["sub"])
        if role != "carrier":
            return Principal(role=role, id=user_id, name=name)
        carrier_claim = self._settings.oidc_carrier_claim
        carrier = await repository.find_carrier(reader, _printable(_claim(claims, carrier_claim)))
        if carrier is None:
            detail = message(
                "access.token_without_carrier",
                "The token's claim {claim} is not the id of a carrier.",
                claim=carrier_claim,
            )
            raise ProblemError(403, detail)
        return Principal(role=role, id=user_id, name=name, carrier=carrier.id, classes=carrier.classes)

    async def _verified_claims(self, token: str) -> dict[str, Any]:
        try:
            key = await self._signing_key(jwt.get_unverified_header(token).get("kid"))
            return jwt.decode(
                token,
                key.key,
                _ALGORITHMS,
                options={"require": ["exp", "sub"]},
                audience=self._settings.oidc_audience,
                issuer=self._issuer,
                leeway=_CLOCK_SKEW_S,
            )
        except (jwt.PyJWTError, TypeError) as error:
            detail = message(
                "access.invalid_token", "The token is not valid: {cause}. Sign in again.", cause=message_of(error)
            )
            raise unauthorised(detail) from None

    def _role(self, claims: dict[str, Any]) -> UserRole:
        """Return the most powerful of Nytka's roles that the claims name, or raise a 403."""
        role_claim = self._settings.oidc_role_claim
        value = _claim(claims, role_claim)
        claimed_roles = value if isinstance(value, list) else [value]
        roles: tuple[UserRole, ...] = get_args(UserRole)
        for role in roles:
            if role in claimed_roles:
                return role
        detail = message(
            "access.token_without_role", "The token's claim {claim} names none of Nytka's roles.", claim=role_claim
        )
        raise ProblemError(403, detail)

    async def _signing_key(self, key_id: object) -> jwt.PyJWK:
        """Return the provider's key with the given id. An unknown id may mean a new key, so it is looked for soon."""
        async with self._fetch_lock:
            is_known = any(key_id in (key.key_id, None) for key in self._keys)
            cache_s = _KEY_CACHE_S if is_known else _REFETCH_FOR_UNKNOWN_KEY_S
            if time.monotonic() > self._fetched_at + cache_s:
                await self._fetch_keys()
        if not self._keys:
            raise UnavailableError(_THE_PROVIDER)
        for key in self._keys:
            if key_id in (key.key_id, None) and key.public_key_use != "enc":
                return key
        raise jwt.InvalidTokenError(message("access.foreign_token", "it is not signed by the provider"))

    async def _fetch_keys(self) -> None:
        """Fetch the provider's keys. If that fails, the cached ones stay in use."""
        self._fetched_at = time.monotonic()
        try:
            async with httpx.AsyncClient(timeout=5) as client:
                discovery = await client.get(f"{self._issuer.rstrip('/')}/.well-known/openid-configuration")
                key_set = await client.get(discovery.raise_for_status().json()["jwks_uri"])
                self._keys = jwt.PyJWKSet.from_dict(key_set.raise_for_status().json()).keys
        except (httpx.HTTPError, jwt.PyJWTError, KeyError, ValueError) as error:
            if not self._keys:
                raise UnavailableError(_THE_PROVIDER) from error


def _claim(claims: dict[str, Any], name: str) -> Any:
    """Return a claim, or None. If no claim has that very name, its dots lead into nested claims."""
    if name in claims:
        return claims[name]
    value: Any = claims
    for key in name.split("."):
        value = value.get(key) if isinstance(value, dict) else None
    return value


def _printable(claim: object) -> str:
    return "".join(filter(str.isprintable, str(claim)))[:_LONGEST_CLAIM]
