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
from nytka.model.serialisation import compact_json
from nytka_platform.http.auth import Principal, Signer
from nytka_platform.http.problems import ProblemError, service_unavailable
from nytka_platform.http.tls import client_context
from nytka_platform.messaging.envelope import correlation
from nytka_platform.settings import Settings
from nytka_platform.telemetry import tracing

CORRELATION_HEADER = "X-Correlation-ID"

_MAX_CONCURRENT_CALLS = 24
_TIMEOUT = httpx.Timeout(120, connect=2)
# A 401 means that the services' secrets differ. That is the operator's to correct, and the work must wait for it.
_UNAVAILABLE_STATUSES = (401, 502, 503, 504)


class ServiceClient:
    """An HTTP client for the other services.

    A service in this process is called without a socket. Calls to any other go to each of its replicas in turn.
    """

    def __init__(self, settings: Settings, signer: Signer) -> None:
        self._settings = settings
        self._signer = signer
        self._call_numbers = count()
        self._transports: dict[str, httpx.AsyncBaseTransport] = {}
        self._addresses: dict[str, list[str]] = {}
        # httpx's pool slows down badly when hundreds of calls wait in it, so they wait here. Reads have a separate
        # limit, since one may be made within a transaction for which the writes are waiting.
        self._call_slots: dict[tuple[str, str, bool], asyncio.Semaphore] = defaultdict(
            lambda: asyncio.Semaphore(_MAX_CONCURRENT_CALLS)
        )

    def add_local_service(self, service: str, app: ASGIApp) -> None:
        """Send the calls for a service straight to its application in this process."""
        self._transports[service] = httpx.ASGITransport(app, raise_app_exceptions=False)
        self._addresses[service] = [f"http://{service}"]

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
        """Send a call to the first replica that answers, and return its response, whatever the status.

        Args:
            service: The name of the service to call.
            principal: On whose behalf the call is made.
            method: The HTTP method.
            target: The path and the query.
            body: A JSON body.
            headers: Further headers.
            repeatable: Whether the call is safe to send twice. If it is not, it goes to another replica only if it
                never reached the first.

        Raises:
            UnavailableError: No replica answered.
        """
        encoded_headers = [
            (name.encode(), value.encode("latin-1"))
            for name, value in (self._standard_headers(service, principal) | dict(headers or {})).items()
        ]
        extensions = {"timeout": _TIMEOUT.as_dict()}
        addresses = self._rotated_addresses(service)
        failure = None
        async with self._call_slots[service, principal.role, method == "GET"]:
            # Each is tried twice, since a kept-alive connection may have been closed just as it was used.
            for address in addresses * 2:
                request = httpx.Request(
                    method, address + target, content=body, headers=encoded_headers, extensions=extensions
                )
                try:
                    response = await self._transports[service].handle_async_request(request)
                    await response.aread()
                    return response
                except httpx.TransportError as error:
                    failure = error
                    if not _may_fail_over(error, repeatable):
                        break
        raise service_unavailable(service) from failure

    async def call(self, caller: str, service: str, method: str, target: str, body: BaseModel | bytes = b"") -> bytes:
        """Call a service in the name of the service `caller`. See `call_as`."""
        if isinstance(body, BaseModel):
            body = compact_json(body).encode()
        return await self.call_as(Principal(role="service", id=caller, name=caller), service, method, target, body)

    async def call_as(
        self, principal: Principal, service: str, method: str, target: str, body: bytes = b"", repeatable: bool = True
    ) -> bytes:
        """Call a service on a principal's behalf, and return the body of its answer. The arguments are `send`'s.

        Raises:
            UnavailableError: The service cannot do its work just now.
            ProblemError: The service answered with this problem.
        """
        response = await self.send(service, principal, method, target, body, repeatable=repeatable)
        if response.status_code in _UNAVAILABLE_STATUSES:
            raise service_unavailable(service) from RuntimeError(response.text[:300])
        if response.is_error:
            raise ProblemError(response.status_code, _problem_detail(response))
        return response.content

    async def close(self) -> None:
        """Close every connection."""
        for transport in self._transports.values():
            await transport.aclose()

    def _standard_headers(self, service: str, principal: Principal) -> dict[str, str]:
        """Return the headers that identify the caller, and the work that the call belongs to."""
        token = self._signer.token(service, principal)
        headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
        if correlation_id := correlation.get():
            headers[CORRELATION_HEADER] = correlation_id
        if traceparent := tracing.current_traceparent():
            headers[tracing.HEADER] = traceparent
        return headers

    def _rotated_addresses(self, service: str) -> list[str]:
        """Return the addresses of a service's replicas in round-robin order, making its transport on first use."""
        if service not in self._transports:
            limits = httpx.Limits(
                max_connections=None, max_keepalive_connections=_MAX_CONCURRENT_CALLS, keepalive_expiry=20
            )
            tls = client_context(self._settings.service_ca_file)
            self._transports[service] = httpx.AsyncHTTPTransport(verify=tls, limits=limits)
            self._addresses[service] = self._settings.addresses_of(service)
        addresses = self._addresses[service]
        first = next(self._call_numbers) % len(addresses)
        return addresses[first:] + addresses[:first]


def _may_fail_over(error: httpx.TransportError, repeatable: bool) -> bool:
    """Return whether a call that failed in this way may be sent to the next replica."""
    never_sent = isinstance(error, httpx.ConnectError | httpx.ConnectTimeout)
    return never_sent or (repeatable and not isinstance(error, httpx.TimeoutException))


def _problem_detail(response: httpx.Response) -> Message:
    """Return the `detail` of another service's problem, with its code."""
    problem = response.json() if "json" in response.headers.get("content-type", "") else {}
    return message_of(attach_messages(problem, problem.get("messages")).get("detail", response.reason_phrase))
