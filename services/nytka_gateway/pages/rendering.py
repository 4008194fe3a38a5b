"""A page with its headers, and the files that it loads."""

import mimetypes
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from starlette.requests import Request
from starlette.responses import HTMLResponse, RedirectResponse, Response
from starlette.staticfiles import StaticFiles

from nytka_gateway.pages import i18n

STATIC = Path(__file__).parent / "static"

_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"
)
_HEADERS = {"Content-Security-Policy": _POLICY, "Referrer-Policy": "same-origin", "Cache-Control": "no-store"}
_TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).parent / "templates"), autoescape=True, undefined=StrictUndefined
)
# Windows may have another type for it, with which a browser would not run a module.
mimetypes.add_type("text/javascript", ".js")


class Assets(StaticFiles):
    """A browser asks each time whether its copy still holds, so an upgrade never leaves it with old code."""

    def file_response(self, *arguments: Any, **options: Any) -> Response:
        response = super().file_response(*arguments, **options)
        response.headers.update({"Cache-Control": "no-cache", "Content-Security-Policy": _POLICY})
        return response


def set_cookie(request: Request, response: Response, name: str, value: str, life: timedelta | None = None) -> None:
    # Anyone can send that header, but here it can only make the cookie stricter.
    secure = "https" in (request.url.scheme, request.headers.get("x-forwarded-proto"))
    seconds = None if life is None else int(life.total_seconds())
    response.set_cookie(name, value, seconds, httponly=True, secure=secure, samesite="lax")


def page(request: Request, template: str, status: int = 200, **values: object) -> Response:
    own = i18n.language_of(request)
    text = _TEMPLATES.get_template(template).render(language=own, t=partial(i18n.translate, own), **values)
    response = HTMLResponse(text, status, _HEADERS | {"Content-Language": own})
    if request.query_params.get("language") == own:
        set_cookie(request, response, i18n.COOKIE, own, timedelta(days=365))
    return response


def redirect(address: str) -> Response:
    return RedirectResponse(address, 303, _HEADERS)
