"""The front page, which is the empty shell of the workstation or the portal, and the assets that it loads."""

import hashlib

from fastapi import APIRouter, Request
from starlette.responses import JSONResponse, Response

from nytka.messages.translation import LANGUAGES
from nytka_gateway import sessions
from nytka_gateway.api.common import Context
from nytka_gateway.pages.i18n import browser_catalogue
from nytka_gateway.pages.rendering import ASSET_HEADERS, STATIC, Assets, redirect, render_page

router = APIRouter()
router.mount("/static", Assets(directory=STATIC))


def _modules_in(*folders: str) -> list[str]:
    """List the JavaScript modules in some folders of `static/js/`."""
    return sorted(f"{folder}/{file.name}" for folder in folders for file in (STATIC / "js" / folder).glob("*.js"))


# The shell preloads these, so that they are fetched in parallel and not one import after another.
_PLANNER_MODULES = _modules_in("common", "graph", "workstation")
_CARRIER_MODULES = _modules_in("common", "graph", "portal")


def _is_api_client(request: Request) -> bool:
    """Return whether the request comes from a program that wants JSON, and not from a browser."""
    accept = request.headers.get("accept", "")
    if "text/html" in accept:
        return False
    return "json" in accept or "authorization" in request.headers


@router.get("/")
async def front_page(context: Context, request: Request) -> Response:
    """Show the shell to a signed-in user, and point a program to the OpenAPI document."""
    if _is_api_client(request):
        return JSONResponse({"name": "Nytka", "api": "/openapi.json"})
    token = request.cookies.get(sessions.COOKIE, "")
    user = await sessions.find_principal(context.database, token) if token else None
    if user is None:
        return redirect("/sign-in")
    modules = _PLANNER_MODULES if user.sees_all else _CARRIER_MODULES
    return render_page(request, "shell.html", user=user, csrf_token=sessions.csrf_token(token), modules=modules)


@router.get("/locales/{language}.json")
def get_catalogue(request: Request, language: str) -> Response:
    """Return the translations of the pages' phrases, for the JavaScript."""
    if language not in LANGUAGES:
        return Response(status_code=404)
    response = JSONResponse(browser_catalogue(language), headers=ASSET_HEADERS)
    etag = f'"{hashlib.sha256(response.body).hexdigest()}"'
    if request.headers.get("if-none-match") == etag:
        return Response(status_code=304, headers=ASSET_HEADERS | {"ETag": etag})
    response.headers["ETag"] = etag
    return response
