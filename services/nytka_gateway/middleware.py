"""What every public call passes: who is it, may it call now, is it too large; and afterwards, the audit log."""

from urllib.parse import unquote

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from nytka_gateway import audit
from nytka_gateway.context import GatewayContext
from nytka_gateway.rate_limit import RateLimit, read_body
from nytka_platform.http.problems import ProblemError


def target_of(scope: Scope) -> str:
    """The path and the query, as they were sent."""
    return str((scope["raw_path"] + b"?" * bool(scope["query_string"]) + scope["query_string"]).decode("latin-1"))


def _may_change(scope: Scope) -> bool:
    marks = getattr(scope.get("route"), "openapi_extra", None) or {}
    return scope["method"] not in ("GET", "HEAD", "OPTIONS") and not marks.get("x-changes-nothing")


class GatewayMiddleware:
    def __init__(self, app: ASGIApp, lodge: GatewayContext) -> None:
        self._app, self._lodge, self._limit = app, lodge, RateLimit(lodge.settings.rate_limit)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if not scope["path"].startswith("/v1/"):
            await self._app(scope, receive, send)
            return
        principal = scope["principal"] = await self._lodge.identify(scope)
        self._limit.spend(principal.id)
        target, settings = target_of(scope), self._lodge.settings
        # A step up the path would let a call that matched one route here reach another in the service behind.
        if (
            not target.isascii()
            or "\x00" in unquote(target)
            or "#" in target
            or {".", ".."} & set(scope["path"].split("/"))
        ):
            raise ProblemError(400, "The address holds a character or a step that no id has. Check it.")
        most = settings.body_limit if principal.role == "carrier" else settings.upload_limit
        pending = [await read_body(scope, receive, most)]
        # All bodies are JSON, and `curl -d` does not say so.
        MutableHeaders(scope=scope)["content-type"] = "application/json"

        # A browser logs each 4xx as an error of the page, though a mistake in a form is none. So the pages ask to have
        # such a problem with status 200. Its type and its body still say what it is.
        quiet = Headers(scope=scope).get("prefer") == "problems-as-200"

        async def receiving() -> Message:
            return {"type": "http.request", "body": pending.pop()} if pending else await receive()

        async def sending(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message)["Cache-Control"] = "no-store"
                if _may_change(scope) or message["status"] == 403:
                    await audit.record(self._lodge, principal, scope["method"], target, message["status"])
                if quiet and 400 <= message["status"] < 500:
                    message["status"] = 200
            await send(message)

        await self._app(scope, receiving, sending)
