"""Callers and their roles, and the signatures with which services prove themselves to each other."""

import hashlib
import hmac
import secrets
import time
from collections.abc import Sequence
from typing import Annotated, Literal

import jwt
from cachetools import TTLCache
from fastapi import Depends, Request
from pydantic import BaseModel, ConfigDict, ValidationError

from nytka.messages import Message, join_messages, message, nouns
from nytka_platform.http.problems import ProblemError

UserRole = Literal["admin", "planner", "carrier"]
Role = Literal[UserRole, "service"]

_TOKEN_LIFETIME_S = 60
_TOKEN_CACHE_S = 10
_TOKEN_CACHE_SIZE = 10_000
_CLOCK_SKEW_S = 30

_KEY_NEEDED = message("access.key_needed", "This needs a key. Send it as Authorization: Bearer KEY.")


class Principal(BaseModel):
    """The user, key or service that is calling."""

    model_config = ConfigDict(frozen=True)

    role: Role
    id: str
    """The id of the key or the user, or the name of the service."""
    name: str
    carrier: str | None = None
    classes: tuple[str, ...] | None = None
    """The only classes of train that its carrier may ask for."""

    @property
    def sees_all(self) -> bool:
        """Whether the caller may see every carrier's data."""
        return self.role in ("planner", "admin")


def new_id() -> str:
    """Return an id that cannot be guessed. Ids sort in the order in which they were made."""
    return first_id_at(time.time_ns() // 1000) + secrets.token_hex(9)


def first_id_at(microseconds: int) -> str:
    """Return a lower bound of the ids that are made at or after a time, in microseconds since the epoch."""
    return f"{microseconds:014x}"


class Signer:
    """The maker and checker of service tokens and of events' signatures.

    Args:
        shared_secrets: It signs with the first, and accepts any of them, so that the secret can be rotated.
    """

    def __init__(self, shared_secrets: Sequence[str]) -> None:
        # The keys are separate, so that nothing signed for one purpose passes for the other.
        self._token_keys = [hmac.digest(secret.encode(), b"calls", "sha256") for secret in shared_secrets]
        self._event_keys = [hmac.digest(secret.encode(), b"events", "sha256") for secret in shared_secrets]
        self._issued: TTLCache[tuple[str, Principal], str] = TTLCache(_TOKEN_CACHE_SIZE, _TOKEN_CACHE_S)
        self._verified: TTLCache[tuple[str, str], Principal] = TTLCache(_TOKEN_CACHE_SIZE, _TOKEN_CACHE_S)

    def token(self, audience: str, principal: Principal) -> str:
        """Return a short-lived token with which to call the service `audience` on a principal's behalf."""
        token = self._issued.get((audience, principal))
        if token is None:
            claims = {"aud": audience, "exp": int(time.time()) + _TOKEN_LIFETIME_S, "act": principal.model_dump()}
            token = self._issued[audience, principal] = jwt.encode(claims, self._token_keys[0], "HS256")
        return token

    def principal(self, audience: str, token: str) -> Principal | None:
        """Return the principal in a token, or None if the token is not valid for the service `audience`."""
        principal = self._verified.get((audience, token))
        if principal is None:
            principal = self._decode(audience, token)
            if principal is not None:
                self._verified[audience, token] = principal
        return principal

    def sign(self, body: bytes) -> str:
        """Return the signature of an event's body."""
        return hmac.new(self._event_keys[0], body, hashlib.sha256).hexdigest()

    def verify(self, body: bytes, signature: str) -> bool:
        """Return whether an event's body was signed with any of the secrets."""
        given = signature.encode(errors="replace")
        expected = (hmac.digest(key, body, "sha256").hex().encode() for key in self._event_keys)
        return any(hmac.compare_digest(candidate, given) for candidate in expected)

    def _decode(self, audience: str, token: str) -> Principal | None:
        for key in self._token_keys:
            try:
                claims = jwt.decode(
                    token, key, ["HS256"], audience=audience, leeway=_CLOCK_SKEW_S, options={"require": ["exp"]}
                )
                return Principal.model_validate(claims.get("act"))
            except (jwt.InvalidTokenError, ValidationError):
                continue
        return None


def unauthorised(detail: Message = _KEY_NEEDED) -> ProblemError:
    """Return the 401 for a call whose caller is not known."""
    return ProblemError(401, detail, {"WWW-Authenticate": "Bearer"})


class RequireRole:
    """A route's dependency that returns the caller if it has one of the roles, and otherwise answers 401 or 403."""

    def __init__(self, *roles: Role) -> None:
        self.roles = roles

    async def __call__(self, request: Request) -> Principal:
        principal: Principal | None = request.scope.get("principal")
        if principal is None:
            raise unauthorised()
        if principal.role not in self.roles:
            detail = message(
                "access.wrong_role",
                "This is for the role {allowed}, and yours is {role}.",
                allowed=join_messages(nouns.OR, self.roles),
                role=principal.role,
            )
            raise ProblemError(403, detail)
        return principal


Admin = Annotated[Principal, Depends(RequireRole("admin"))]
Planner = Annotated[Principal, Depends(RequireRole("planner", "admin"))]
Carrier = Annotated[Principal, Depends(RequireRole("carrier"))]
Anyone = Annotated[Principal, Depends(RequireRole("carrier", "planner", "admin"))]
Peer = Annotated[Principal, Depends(RequireRole("service"))]
