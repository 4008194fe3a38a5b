"""Translating the messages in the API's answers into the caller's language.

The services answer in English, and list the code of each message under `messages`. Only those fields are translated,
so users' own text never is.
"""

import asyncio

from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.types import Message as AsgiMessage

from nytka.flows.plan import FlowPlan
from nytka.messages.fields import translate_json
from nytka.messages.translation import DEFAULT_LANGUAGE
from nytka.model import Scenario, Timetable
from nytka_gateway.language import language_of
from nytka_platform.http import problems

_JSON_TYPES = ("application/json", problems.MEDIA_TYPE)
_EVENT_STREAM_TYPE = "text/event-stream"
_FILE_MODELS = (Scenario, Timetable, FlowPlan)
_LARGE_BODY_BYTES = 2**15


def translate_body(body: bytes, language: str) -> bytes:
    """Return a JSON body with its messages in the given language. One with nothing to translate stays as it is."""
    if language == DEFAULT_LANGUAGE or b'"messages"' not in body:
        return body
    # UTF-8 cannot encode a lone surrogate in a user's text. Its backslash form is also its JSON escape.
    return translate_json(body, language).encode(errors="backslashreplace")


class TranslationMiddleware:
    """Middleware that translates every JSON answer and problem under /v1, except documents that are files.

    An event stream gets only the headers here: its route translates each event as it sends it.
    """

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["path"].startswith("/v1/"):
            send = _TranslatingSender(scope, send)
        await self._app(scope, receive, send)


class _TranslatingSender:
    """The ASGI `send` of one call. It holds back a response that needs translating until its body is whole."""

    def __init__(self, scope: Scope, send: Send) -> None:
        self._scope = scope
        self._send = send
        self._language = language_of(HTTPConnection(scope))
        self._held_start: AsgiMessage | None = None
        self._chunks: list[bytes] = []

    async def __call__(self, event: AsgiMessage) -> None:
        if event["type"] == "http.response.start":
            await self._start(event)
        elif self._held_start is None:
            await self._send(event)
        else:
            self._chunks.append(event.get("body", b""))
            if not event.get("more_body"):
                await self._send_translated(self._held_start, b"".join(self._chunks))

    async def _start(self, start: AsgiMessage) -> None:
        """Add the language headers to a response that may hold messages, and send it on or hold it back."""
        headers = MutableHeaders(scope=start)
        media_type = headers.get("content-type", "").partition(";")[0]
        is_translatable = media_type in _JSON_TYPES and not self._is_file(media_type, headers)
        if is_translatable or media_type == _EVENT_STREAM_TYPE:
            headers["Content-Language"] = self._language
            headers.add_vary_header("Accept-Language")
        if is_translatable and self._language != DEFAULT_LANGUAGE:
            self._held_start = start
        else:
            await self._send(start)

    def _is_file(self, media_type: str, headers: Headers) -> bool:
        """Return whether the response is a document that users save, which must be the same in every language."""
        if media_type == problems.MEDIA_TYPE:
            return False
        response_model = getattr(self._scope.get("route"), "response_model", None)
        return "content-disposition" in headers or response_model in _FILE_MODELS

    async def _send_translated(self, start: AsgiMessage, body: bytes) -> None:
        if len(body) > _LARGE_BODY_BYTES:
            body = await asyncio.to_thread(translate_body, body, self._language)
        else:
            body = translate_body(body, self._language)
        MutableHeaders(scope=start)["Content-Length"] = str(len(body))
        await self._send(start)
        await self._send({"type": "http.response.body", "body": body})
