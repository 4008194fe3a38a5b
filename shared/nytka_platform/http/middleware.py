"""The middleware of every service: it identifies the caller, logs and times calls, and turns errors into problems."""

import re
import time
from collections.abc import Sequence
from typing import Any

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from opentelemetry.trace import Span, SpanKind, StatusCode
from pydantic import BaseModel
from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.responses import Response
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.types import Message as AsgiMessage

from nytka.errors import InputError, InputIssue
from nytka.formats.error_messages import explain_details
from nytka.messages import Message, message, message_of
from nytka_platform.clients.base import CORRELATION_HEADER
from nytka_platform.http.auth import Signer, new_id
from nytka_platform.http.problems import ProblemError, UnavailableError
from nytka_platform.messaging.envelope import correlation
from nytka_platform.telemetry import tracing
from nytka_platform.telemetry.logs import log, log_unavailable
from nytka_platform.telemetry.metrics import CALLS

PROBES = ("/healthz", "/readyz", "/metrics")
"""The paths that monitoring calls. They are not logged, timed or traced."""

_KNOWN_METHODS = ("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE")
_VALID_CORRELATION_ID = re.compile(r"[\w.-]{1,64}", re.ASCII)


def bearer_token(scope: Scope) -> str | None:
    """Return the token in a call's `Authorization: Bearer` header, or None."""
    scheme, _, token = Headers(scope=scope).get("authorization", "").partition(" ")
    if scheme.lower() != "bearer":
        return None
    return token.strip() or None


class ServiceTokenMiddleware:
    """Middleware that reads the caller from a token which another service has signed."""

    def __init__(self, app: ASGIApp, service: str, signer: Signer) -> None:
        self._app = app
        self._service = service
        self._signer = signer

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if token := bearer_token(scope):
            scope["principal"] = self._signer.principal(self._service, token)
        await self._app(scope, receive, send)


class TelemetryMiddleware:
    """Middleware that gives each call a correlation id, logs, times and traces it, and answers any error it raises."""

    def __init__(self, app: ASGIApp, service: str) -> None:
        self._app = app
        self._service = service

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        headers = Headers(scope=scope)
        correlation_id = _correlation_id(headers)
        if scope["path"] in PROBES:
            await self._answer(scope, receive, send, correlation_id, None)
            return
        with tracing.span(self._service, "HTTP", SpanKind.SERVER, correlation_id, headers.get(tracing.HEADER)) as span:
            await self._answer(scope, receive, send, correlation_id, span)

    async def _answer(self, scope: Scope, receive: Receive, send: Send, correlation_id: str, span: Span | None) -> None:
        """Run the application under a correlation id, and record the call if it has a span."""
        reset_token = correlation.set(correlation_id)
        started = time.perf_counter()
        status, seconds = 0, 0.0

        async def send_with_headers(event: AsgiMessage) -> None:
            nonlocal status, seconds
            if event["type"] == "http.response.start":
                status, seconds = event["status"], time.perf_counter() - started
                headers = {CORRELATION_HEADER: correlation_id, "X-Content-Type-Options": "nosniff"}
                MutableHeaders(scope=event).update(headers)
            await send(event)

        try:
            await self._app(scope, receive, send_with_headers)
        except Exception as error:
            problem = as_problem(error)
            if not status:
                await problem.response()(scope, receive, send_with_headers)
        finally:
            if span is not None:
                self._record(scope, span, status, seconds)
            correlation.reset(reset_token)

    def _record(self, scope: Scope, span: Span, status: int, seconds: float) -> None:
        """Write an answered call to the metrics, its span and the log."""
        # Unknown routes and methods share one label, so that callers cannot create series without end.
        route = getattr(scope.get("route"), "path", "other")
        method = scope["method"] if scope["method"] in _KNOWN_METHODS else "other"
        CALLS.labels(self._service, method, route, status).observe(seconds)
        span.update_name(f"{method} {route}")
        span.set_attributes({"http.request.method": method, "http.route": route, "http.response.status_code": status})
        if status >= 500:
            span.set_status(StatusCode.ERROR)
        milliseconds = round(1000 * seconds, 1)
        log.info(
            "Answered.", service=self._service, method=scope["method"], route=route, status=status, ms=milliseconds
        )


def _correlation_id(headers: Headers) -> str:
    """Return the caller's correlation id if it is valid, or else the id of its trace, or else a new one."""
    given = headers.get(CORRELATION_HEADER, "")
    if _VALID_CORRELATION_ID.fullmatch(given):
        return given
    return tracing.callers_trace(headers.get(tracing.HEADER)) or new_id()


def as_problem(error: Exception) -> ProblemError:
    """Return the problem with which to answer an error. An outage or an unexpected error is also logged."""
    if isinstance(error, UnavailableError):
        log_unavailable(error)
    if isinstance(error, ProblemError):
        return error
    if isinstance(error, InputError):
        return ProblemError.of_input(error)
    if isinstance(error, HTTPException):
        return ProblemError(error.status_code, _describe_http_error(error), error.headers)
    log.error("A call failed.", exc_info=error)
    detail = message("api.failed", "Nytka failed. Its log has the cause, under the id {id}.", id=correlation.get())
    return ProblemError(500, detail)


def add_problem_handlers(app: FastAPI) -> None:
    """Make an application answer the errors that its routes raise with problem details."""

    async def answer(request: Request, error: Exception) -> Response:
        if isinstance(error, RequestValidationError):
            error = InputError(_input_issues(request, error.errors()))
        return as_problem(error).response()

    for error_class in (ProblemError, InputError, HTTPException, RequestValidationError):
        app.add_exception_handler(error_class, answer)


def _describe_http_error(error: HTTPException) -> Message:
    """Return the message for an error that the web framework has raised."""
    if error.status_code == 404:
        return message("api.no_such_route", "There is no such route. They are listed at /openapi.json.")
    if error.status_code == 405:
        return message("api.method_not_allowed", "Method Not Allowed.")
    if error.status_code == 400 and error.detail == "There was an error parsing the body":
        return message("api.unreadable_body", "There was an error parsing the body.")
    return message_of(f"{error.detail}.")


def _input_issues(request: Request, details: Sequence[Any]) -> list[InputIssue]:
    """Return FastAPI's validation errors as issues that say how to correct the call."""
    first = details[0]
    if first["type"] == "json_invalid":
        reason = message(
            "api.invalid_json",
            "the body is not valid JSON at character {position}: {cause}. Look for a missing comma, bracket or quote.",
            position=first["loc"][1],
            cause=first["ctx"]["error"].lower(),
        )
        return [InputIssue((), reason)]
    if first["type"] == "missing" and tuple(first["loc"]) == ("body",):
        reason = message("api.empty_body", "the body is empty. Send JSON, as /openapi.json describes it.")
        return [InputIssue((), reason)]
    # FastAPI begins each location with "body", "query" or "path", which the caller did not write.
    relative_details = [detail | {"loc": tuple(detail["loc"][1:])} for detail in details]
    return list(explain_details(relative_details, _body_model(request)))


def _body_model(request: Request) -> type[BaseModel]:
    """Return the model of the route's body, or `BaseModel` if it has none."""
    field = getattr(request.scope.get("route"), "body_field", None)
    model = field.field_info.annotation if field else None
    return model if isinstance(model, type) and issubclass(model, BaseModel) else BaseModel
