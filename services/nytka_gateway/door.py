"""What every public call passes: who is it, may it call now, is it too large; and afterwards, the audit log."""

from urllib.parse import unquote

from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from nytka_gateway.limits import RateLimit, read_body
from nytka_gateway.lodge import Lodge
from nytka_gateway.tables import audit
from nytka_platform.envelope import correlation, now
from nytka_platform.identity import Principal, new_id
from nytka_platform.logs import log
from nytka_platform.problems import ProblemError, UnavailableError


def target_of(scope: Scope) -> str:
    """The path and the query, as they were sent."""
    return str((scope["raw_path"] + b"?" * bool(scope["query_string"]) + scope["query_string"]).decode("latin-1"))


class Door:
    def __init__(self, app: ASGIApp, lodge: Lodge) -> None:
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

        async def receiving() -> Message:
            return {"type": "http.request", "body": pending.pop()} if pending else await receive()

        async def sending(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message)["Cache-Control"] = "no-store"
                if scope["method"] not in ("GET", "HEAD", "OPTIONS") or message["status"] == 403:
                    await self._audit(principal, scope["method"], target, message["status"])
            await send(message)

        await self._app(scope, receiving, sending)

    async def _audit(self, principal: Principal, method: str, target: str, status: int) -> None:
        who = {"caller": principal.id, "name": principal.name, "role": principal.role, "carrier": principal.carrier}
        what = {"method": method, "target": target[:2000], "status": status, "correlation_id": correlation.get()}
        try:
            async with self._lodge.transaction() as transaction:
                await transaction.insert(audit, [{"id": new_id(), "at": now()} | who | what])
            await self._lodge.database.make_durable()
        except UnavailableError:
            # The call has had its effect, so its answer must still go out.
            log.error("A call could not be entered in the audit log.", **who, **what)
