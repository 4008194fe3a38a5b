"""The front page: the frame of the workstation or of the portal."""

from fastapi import APIRouter, Request
from starlette.responses import JSONResponse, Response

from nytka_gateway import sessions
from nytka_gateway.api.common import Context
from nytka_gateway.pages.rendering import STATIC, Assets, page, redirect

router = APIRouter()
router.mount("/static", Assets(directory=STATIC))


def _modules(*folders: str) -> list[str]:
    return sorted(f"{folder}/{file.name}" for folder in folders for file in (STATIC / "js" / folder).glob("*.js"))


# Named in the page, they load side by side and not one import after another.
_FOR_PLANNERS, _FOR_CARRIERS = _modules("common", "graph", "workstation"), _modules("common", "graph", "portal")


@router.get("/")
async def front_page(here: Context, request: Request) -> Response:
    accepted = request.headers.get("accept", "")
    if "text/html" not in accepted and ("json" in accepted or "authorization" in request.headers):
        return JSONResponse({"name": "Nytka", "api": "/openapi.json"})
    token = request.cookies.get(sessions.COOKIE, "")
    if not token or (user := await sessions.find_principal(here.database, token)) is None:
        return redirect("/sign-in")
    modules = _FOR_PLANNERS if user.sees_all else _FOR_CARRIERS
    return page(request, "frame.html", user=user, proof=sessions.csrf_token(token), modules=modules)
