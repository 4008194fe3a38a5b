"""Responses for the pages: rendered templates, redirects, cookies and static files, with their security headers."""

import mimetypes
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from starlette.requests import Request
from starlette.responses import HTMLResponse, RedirectResponse, Response
from starlette.staticfiles import StaticFiles

from nytka_gateway.language import LANGUAGE_COOKIE, language_of
from nytka_gateway.pages import i18n

STATIC = Path(__file__).parent / "static"

_CONTENT_SECURITY_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"
)
_PAGE_HEADERS = {
    "Content-Security-Policy": _CONTENT_SECURITY_POLICY,
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}
ASSET_HEADERS = {"Content-Security-Policy": _CONTENT_SECURITY_POLICY, "Cache-Control": "no-cache"}
"""A browser must revalidate an asset each time, so that an upgrade never leaves it with old code."""

_LANGUAGE_COOKIE_LIFETIME = timedelta(days=365)
_TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).parent / "templates"), autoescape=True, undefined=StrictUndefined
)
# Windows may register another media type for .js, and a browser would then refuse to run the modules.
mimetypes.add_type("text/javascript", ".js")


class Assets(StaticFiles):
    """The static files, served with `ASSET_HEADERS`."""

    def file_response(self, *args: Any, **kwargs: Any) -> Response:
        response = super().file_response(*args, **kwargs)
        response.headers.update(ASSET_HEADERS)
        return response


def set_cookie(request: Request, response: Response, name: str, value: str, lifetime: timedelta | None = None) -> None:
    """Set a cookie that scripts cannot read.

    Args:
        request: The request being answered. If it came over HTTPS, the cookie is limited to HTTPS.
        response: The response that carries the cookie.
        name: The cookie's name.
        value: The cookie's value.
        lifetime: How long the cookie lasts. By default it lasts until the browser closes.
    """
    # Anyone can send X-Forwarded-Proto, but here it can only make the cookie stricter.
    secure = "https" in (request.url.scheme, request.headers.get("x-forwarded-proto"))
    max_age = None if lifetime is None else int(lifetime.total_seconds())
    response.set_cookie(name, value, max_age, httponly=True, secure=secure, samesite="lax")


def render_page(request: Request, template: str, status: int = 200, **variables: object) -> Response:
    """Render a template in the request's language, and remember that language if the query chose it.

    Args:
        request: The request being answered.
        template: The name of a file in `templates/`.
        status: The HTTP status of the response.
        **variables: The template's variables. It also gets `language`, and the functions `t` and `t_plural`.
    """
    language = language_of(request)
    html = _TEMPLATES.get_template(template).render(
        language=language,
        t=partial(i18n.translate, language),
        t_plural=partial(i18n.translate_plural, language),
        **variables,
    )
    response = HTMLResponse(html, status, _PAGE_HEADERS | {"Content-Language": language})
    if request.query_params.get("language") == language:
        set_cookie(request, response, LANGUAGE_COOKIE, language, _LANGUAGE_COOKIE_LIFETIME)
    return response


def redirect(url: str) -> Response:
    """Return a response that makes the browser GET another page."""
    return RedirectResponse(url, 303, _PAGE_HEADERS)
