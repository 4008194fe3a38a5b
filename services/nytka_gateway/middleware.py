"""The middleware that every public call passes: authentication, limits on rate and size, and the audit log."""

from urllib.parse import unquote

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.types import Message as AsgiMessage

from nytka.messages import message
from nytka_gateway import audit
from nytka_gateway.auth import authenticate
from nytka_gateway.context import GatewayContext
from nytka_gateway.rate_limit import RateLimit, read_body
from nytka_platform.http.problems import ProblemError


def target_of(scope: Scope) -> str:
    """Return the path and the query of a call, as they were sent."""
    path: bytes = scope["raw_path"]
    query: bytes = scope["query_string"]
    return (path + b"?" + query if query else path).decode("latin-1")


class GatewayMiddleware:
    """Middleware that admits the calls under /v1, and audits those that may change something or are forbidden."""

    def __init__(self, app: ASGIApp, context: GatewayContext) -> None:
        self._app = app
        self._context = context
        self._rate_limit = RateLimit(context.settings.rate_limit)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if not scope["path"].startswith("/v1/"):
            await self._app(scope, receive, send)
            return
        principal = scope["principal"] = await authenticate(self._context, scope)
        self._rate_limit.count_call(principal.id)
        target = target_of(scope)
        _check_target(scope["path"], target)
        settings = self._context.settings
        body_limit = settings.body_limit if principal.role == "carrier" else settings.upload_limit
        body = await read_body(scope, receive, body_limit)
        # All bodies are JSON, and `curl -d` does not say so.
        MutableHeaders(scope=scope)["content-type"] = "application/json"

        # A browser logs each 4xx as an error of the page, though a mistake in a form is none. So the pages ask to have
        # such a problem with status 200. Its type and its body still say what it is.
        problems_as_200 = Headers(scope=scope).get("prefer") == "problems-as-200"

        async def audit_and_send(event: AsgiMessage) -> None:
            if event["type"] == "http.response.start":
                status = event["status"]
                MutableHeaders(scope=event)["Cache-Control"] = "no-store"
                if _may_change_state(scope) or status == 403:
                    await audit.record(self._context, principal, scope["method"], target, status)
                if problems_as_200 and 400 <= status < 500:
                    event["status"] = 200
            await send(event)

        await self._app(scope, _replaying(body, receive), audit_and_send)


def _check_target(path: str, target: str) -> None:
    """Refuse an address that might match one route here and reach another in the service behind."""
    has_odd_character = not target.isascii() or "\x00" in unquote(target) or "#" in target
    has_dot_segment = any(segment in (".", "..") for segment in path.split("/"))
    if has_odd_character or has_dot_segment:
        detail = message("api.bad_address", "The address holds a character or a step that no id has. Check it.")
        raise ProblemError(400, detail)


def _may_change_state(scope: Scope) -> bool:
    extensions = getattr(scope.get("route"), "openapi_extra", None) or {}
    return scope["method"] not in ("GET", "HEAD", "OPTIONS") and not extensions.get("x-changes-nothing")


def _replaying(body: bytes, receive: Receive) -> Receive:
    """Return an ASGI `receive` that first gives the body which has already been read."""
    unread = [body]

    async def receive_again() -> AsgiMessage:
        return {"type": "http.request", "body": unread.pop()} if unread else await receive()

    return receive_again
