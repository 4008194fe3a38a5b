"""Calls from one service to another."""

import asyncio
from collections import defaultdict
from collections.abc import Mapping
from itertools import count

import httpx
from pydantic import BaseModel
from starlette.types import ASGIApp

from nytka.messages import Message, message_of
from nytka.messages.fields import attach_messages
from nytka_platform.http.auth import Principal, Signer
from nytka_platform.http.problems import ProblemError, service_unavailable
from nytka_platform.http.tls import client_context
from nytka_platform.messaging.envelope import correlation
from nytka_platform.settings import Settings
from nytka_platform.telemetry import tracing

CORRELATION_HEADER = "X-Correlation-ID"
_AT_ONCE = 24


class ServiceClient:
    """A service in this process is called without a socket. Others are called at each of their addresses in turn."""

    def __init__(self, settings: Settings, seal: Signer) -> None:
        self._settings, self._seal, self._turn = settings, seal, count()
        self._transports: dict[str, httpx.AsyncBaseTransport] = {}
        self._addresses: dict[str, list[str]] = {}
        # httpx's pool slows down badly when hundreds of calls wait in it. Reads have their own room, since one
        # may be made within a transaction for which the writes are waiting.
        self._room: dict[tuple[str, str, bool], asyncio.Semaphore] = defaultdict(lambda: asyncio.Semaphore(_AT_ONCE))

    def host(self, service: str, app: ASGIApp) -> None:
        self._transports[service] = httpx.ASGITransport(app, raise_app_exceptions=False)
        self._addresses[service] = [f"http://{service}"]

    def _reach(self, service: str) -> list[str]:
        if service not in self._transports:
            limits = httpx.Limits(max_connections=None, max_keepalive_connections=_AT_ONCE, keepalive_expiry=20)
            tls = client_context(self._settings.service_ca_file)
            self._transports[service] = httpx.AsyncHTTPTransport(verify=tls, limits=limits)
            self._addresses[service] = [
                url.strip().rstrip("/") for url in getattr(self._settings, f"{service}_url").split(",")
            ]
        addresses = self._addresses[service]
        first = next(self._turn) % len(addresses)
        return addresses[first:] + addresses[:first]

    async def send(
        self,
        service: str,
        principal: Principal,
        method: str,
        target: str,
        body: bytes = b"",
        headers: Mapping[str, str] | None = None,
        repeatable: bool = True,
    ) -> httpx.Response:
        """A call that is not `repeatable` goes to another replica only if it never reached the first."""
        own = {"Authorization": f"Bearer {self._seal.token(service, principal)}", "Content-Type": "application/json"}
        own |= {CORRELATION_HEADER: name} if (name := correlation.get()) else {}
        own |= {tracing.HEADER: parent} if (parent := tracing.current()) else {}
        sent = [(name.encode(), value.encode("latin-1")) for name, value in (own | dict(headers or {})).items()]
        timeout = {"timeout": httpx.Timeout(120, connect=2).as_dict()}
        addresses, failure = self._reach(service), None
        async with self._room[service, principal.role, method == "GET"]:
            # Twice round, since a kept connection may have been closed just as it was used.
            for address in addresses * 2:
                request = httpx.Request(method, address + target, content=body, headers=sent, extensions=timeout)
                try:
                    response = await self._transports[service].handle_async_request(request)
                    await response.aread()
                    return response
                except httpx.TransportError as error:
                    failure = error
                    unsent = isinstance(error, httpx.ConnectError | httpx.ConnectTimeout)
                    if not unsent and (not repeatable or isinstance(error, httpx.TimeoutException)):
                        break
        raise service_unavailable(service) from failure

    async def call(self, caller: str, service: str, method: str, target: str, body: BaseModel | bytes = b"") -> bytes:
        """In the calling service's own name."""
        if isinstance(body, BaseModel):
            body = body.model_dump_json(by_alias=True, exclude_defaults=True).encode()
        return await self.call_as(Principal(role="service", id=caller, name=caller), service, method, target, body)

    async def call_as(
        self, principal: Principal, service: str, method: str, target: str, body: bytes = b"", repeatable: bool = True
    ) -> bytes:
        """The other service's problem is raised here."""
        response = await self.send(service, principal, method, target, body, repeatable=repeatable)
        if response.status_code in (401, 502, 503, 504):
            # A secret that differs is the operator's to mend; the work must wait for that.
            raise service_unavailable(service) from RuntimeError(response.text[:300])
        if response.is_error:
            raise ProblemError(response.status_code, _problem_detail(response))
        return response.content

    async def close(self) -> None:
        for transport in self._transports.values():
            await transport.aclose()


def _problem_detail(response: httpx.Response) -> Message:
    """Return the `detail` of another service's problem, with its code."""
    problem = response.json() if "json" in response.headers.get("content-type", "") else {}
    return message_of(attach_messages(problem, problem.get("messages")).get("detail", response.reason_phrase))
