"""Who is calling, and how services prove themselves to each other."""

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

from nytka_platform.http.problems import ProblemError

UserRole = Literal["admin", "planner", "carrier"]
Role = Literal[UserRole, "service"]

_TOKEN_LIFE_S = 60


class Principal(BaseModel):
    model_config = ConfigDict(frozen=True)

    role: Role
    id: str
    """Of the key or the provider's user; a service's name."""
    name: str
    carrier: str | None = None
    classes: tuple[str, ...] | None = None
    """The only classes of train that its carrier may ask for."""

    @property
    def sees_all(self) -> bool:
        return self.role in ("planner", "admin")


def new_id() -> str:
    """Ids sort in the order in which they were made, and cannot be guessed."""
    return first_id_at(time.time_ns() // 1000) + secrets.token_hex(9)


def first_id_at(microseconds: int) -> str:
    return f"{microseconds:014x}"


class Signer:
    """Signs with the first of the secrets, and accepts any of them."""

    def __init__(self, shared: Sequence[str]) -> None:
        # Separate keys, so that nothing signed for one purpose passes for the other.
        self._calls = [hmac.digest(secret.encode(), b"calls", "sha256") for secret in shared]
        self._events = [hmac.digest(secret.encode(), b"events", "sha256") for secret in shared]
        self._tokens: TTLCache[tuple[str, Principal], str] = TTLCache(10_000, _TOKEN_LIFE_S / 6)
        self._verified: TTLCache[tuple[str, str], Principal] = TTLCache(10_000, _TOKEN_LIFE_S / 6)

    def token(self, audience: str, principal: Principal) -> str:
        if (token := self._tokens.get((audience, principal))) is None:
            token = self._tokens[audience, principal] = self._new_token(audience, principal)
        return token

    def principal(self, audience: str, token: str) -> Principal | None:
        if (principal := self._verified.get((audience, token))) is None and (
            principal := self._verify(audience, token)
        ):
            self._verified[audience, token] = principal
        return principal

    def _new_token(self, audience: str, principal: Principal) -> str:
        claims = {"aud": audience, "exp": int(time.time()) + _TOKEN_LIFE_S, "act": principal.model_dump()}
        return jwt.encode(claims, self._calls[0], "HS256")

    def _verify(self, audience: str, token: str) -> Principal | None:
        for key in self._calls:
            try:
                claims = jwt.decode(token, key, ["HS256"], audience=audience, leeway=30, options={"require": ["exp"]})
                return Principal.model_validate(claims.get("act"))
            except (jwt.InvalidTokenError, ValidationError):
                continue
        return None

    def sign(self, body: bytes) -> str:
        return hmac.new(self._events[0], body, hashlib.sha256).hexdigest()

    def verify(self, body: bytes, signature: str) -> bool:
        given = signature.encode(errors="replace")
        return any(hmac.compare_digest(hmac.digest(key, body, "sha256").hex().encode(), given) for key in self._events)


def unauthorised(detail: str = "This needs a key. Send it as Authorization: Bearer KEY.") -> ProblemError:
    return ProblemError(401, detail, {"WWW-Authenticate": "Bearer"})


class RequireRole:
    """A route's dependency that gives the caller, if it has one of the roles."""

    def __init__(self, *roles: Role) -> None:
        self.roles = roles

    async def __call__(self, request: Request) -> Principal:
        principal: Principal | None = request.scope.get("principal")
        if principal is None:
            raise unauthorised()
        if principal.role not in self.roles:
            raise ProblemError(403, f"This is for the role {' or '.join(self.roles)}, and yours is {principal.role}.")
        return principal


Admin = Annotated[Principal, Depends(RequireRole("admin"))]
Planner = Annotated[Principal, Depends(RequireRole("planner", "admin"))]
Carrier = Annotated[Principal, Depends(RequireRole("carrier"))]
Anyone = Annotated[Principal, Depends(RequireRole("carrier", "planner", "admin"))]
Peer = Annotated[Principal, Depends(RequireRole("service"))]
