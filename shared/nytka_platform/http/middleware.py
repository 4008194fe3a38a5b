"""What the HTTP side of every service has: who is calling, logs and metrics of calls, and errors as problems."""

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
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from nytka.errors import InputError, InputIssue
from nytka.formats.error_messages import explain_details
from nytka_platform.clients.base import CORRELATION_HEADER
from nytka_platform.http.auth import Signer, new_id
from nytka_platform.http.problems import ProblemError, UnavailableError
from nytka_platform.messaging.envelope import correlation
from nytka_platform.telemetry import tracing
from nytka_platform.telemetry.logs import cause_of, log
from nytka_platform.telemetry.metrics import CALLS

PROBES = ("/healthz", "/readyz", "/metrics")
_METHODS = ("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE")


def bearer_token(scope: Scope) -> str | None:
    scheme, _, token = Headers(scope=scope).get("authorization", "").partition(" ")
    return token.strip() or None if scheme.lower() == "bearer" else None


class RequireToken:
    """Finds the caller in a token that another service has signed."""

    def __init__(self, app: ASGIApp, service: str, seal: Signer) -> None:
        self._app, self._service, self._seal = app, service, seal

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if token := bearer_token(scope):
            scope["principal"] = self._seal.principal(self._service, token)
        await self._app(scope, receive, send)


class TelemetryMiddleware:
    """Gives each call a correlation id, logs, times and traces it, and answers for whatever it raises."""

    def __init__(self, app: ASGIApp, service: str) -> None:
        self._app, self._service = app, service

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        headers = Headers(scope=scope)
        given, parent = headers.get(CORRELATION_HEADER, ""), headers.get(tracing.HEADER)
        name = given if re.fullmatch(r"[\w.-]{1,64}", given, re.ASCII) else tracing.callers_trace(parent) or new_id()
        if scope["path"] in PROBES:
            await self._answer(scope, receive, send, name, None)
            return
        with tracing.span(self._service, "HTTP", SpanKind.SERVER, name, parent) as span:
            await self._answer(scope, receive, send, name, span)

    async def _answer(self, scope: Scope, receive: Receive, send: Send, name: str, span: Span | None) -> None:
        token, began, status, seconds = correlation.set(name), time.perf_counter(), 0, 0.0

        async def sending(message: Message) -> None:
            nonlocal status, seconds
            if message["type"] == "http.response.start":
                status, seconds = message["status"], time.perf_counter() - began
                MutableHeaders(scope=message).update({CORRELATION_HEADER: name, "X-Content-Type-Options": "nosniff"})
            await send(message)

        try:
            await self._app(scope, receive, sending)
        except Exception as error:
            problem = as_problem(error)
            if not status:
                await problem.response()(scope, receive, sending)
        finally:
            if span is not None:
                route, method = getattr(scope.get("route"), "path", "other"), scope["method"]
                known = method if method in _METHODS else "other"
                CALLS.labels(self._service, known, route, status).observe(seconds)
                span.update_name(f"{known} {route}")
                span.set_attributes(
                    {"http.request.method": known, "http.route": route, "http.response.status_code": status}
                )
                if status >= 500:
                    span.set_status(StatusCode.ERROR)
                log.info(
                    "Answered.",
                    service=self._service,
                    method=method,
                    route=route,
                    status=status,
                    ms=round(1000 * seconds, 1),
                )
            correlation.reset(token)


def as_problem(error: Exception) -> ProblemError:
    if isinstance(error, UnavailableError):
        log.warning(error.detail, cause=cause_of(error))
    if isinstance(error, ProblemError):
        return error
    if isinstance(error, InputError):
        return ProblemError.of_input(error)
    if isinstance(error, HTTPException):
        cure = {404: "There is no such route. They are listed at /openapi.json."}
        return ProblemError(error.status_code, cure.get(error.status_code, f"{error.detail}."), error.headers)
    log.error("A call failed.", exc_info=error)
    return ProblemError(500, f"Nytka failed. Its log has the cause, under the id {correlation.get()}.")


def answer_with_problems(app: FastAPI) -> None:
    async def answer(request: Request, error: Exception) -> Response:
        if isinstance(error, RequestValidationError):
            error = InputError(_mistakes(request, error.errors()))
        return as_problem(error).response()

    for kind in (ProblemError, InputError, HTTPException, RequestValidationError):
        app.add_exception_handler(kind, answer)


def _mistakes(request: Request, details: Sequence[Any]) -> list[InputIssue]:
    if details[0]["type"] == "json_invalid":
        where = f"at character {details[0]['loc'][1]}: {details[0]['ctx']['error'].lower()}"
        return [InputIssue((), f"the body is not valid JSON {where}. Look for a missing comma, bracket or quote.")]
    if details[0]["type"] == "missing" and tuple(details[0]["loc"]) == ("body",):
        return [InputIssue((), "the body is empty. Send JSON, as /openapi.json describes it.")]
    field = getattr(request.scope.get("route"), "body_field", None)
    model = field.field_info.annotation if field else None
    within = [detail | {"loc": tuple(detail["loc"][1:])} for detail in details]
    return list(
        explain_details(within, model if isinstance(model, type) and issubclass(model, BaseModel) else BaseModel)
    )
