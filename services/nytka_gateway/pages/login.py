"""Signing in and out, and changing one's password. These are plain forms."""

import secrets
from functools import partial
from urllib.parse import parse_qsl

from fastapi import APIRouter, Request
from starlette.responses import Response

from nytka_gateway import audit, passwords, sessions
from nytka_gateway.api.common import Context
from nytka_gateway.context import GatewayContext
from nytka_gateway.pages.i18n import language_of, translate
from nytka_gateway.pages.rendering import page, redirect, set_cookie
from nytka_gateway.rate_limit import read_body
from nytka_gateway.tables import users
from nytka_platform.db.base import Row
from nytka_platform.http.auth import Principal
from nytka_platform.http.problems import ProblemError

router = APIRouter()

_VISIT = "nytka_visit"
"""Before there is a session, the form's proof is tied to this cookie."""


def _refusal(request: Request, status: int, text: str, *values: object) -> ProblemError:
    return ProblemError(status, translate(language_of(request), text, *values))


async def _fields(request: Request, cookie: str) -> dict[str, str]:
    body = await read_body(request.scope, request.receive, 2**13)
    fields = dict(parse_qsl(body.decode(errors="replace").replace("%00", "").replace("\0", "")))
    if not sessions.verify_csrf(request, request.cookies.get(cookie, ""), fields.get("proof", "")):
        raise _refusal(request, 403, "This form is out of date, or came from another site. Try again.")
    return fields


async def _verified(here: GatewayContext, request: Request, login: str, password: str) -> Row:
    async with here.transaction() as transaction:
        wait = await passwords.count_attempt(transaction, login)
    if wait:
        refusal = _refusal(request, 429, "There have been too many wrong passwords. Try again in {0} s.", wait)
        refusal.headers = {"Retry-After": str(wait)}
        raise refusal
    user = await here.database.row(users.select().where(users.c.login == login, ~users.c.disabled))
    right = await passwords.verify(user and user.password_hash, password)
    if user is not None:
        principal = Principal.model_validate(user, from_attributes=True)
        await audit.record(here, principal, "POST", request.url.path, 303 if right else 403)
    if not right:
        raise _refusal(request, 403, "The login or the password is wrong.")
    async with here.transaction() as transaction:
        await passwords.reset_failures(transaction, login)
    return user


async def _let_in(here: GatewayContext, request: Request, user: str) -> Response:
    async with here.transaction() as transaction:
        await sessions.end(transaction, request.cookies.get(sessions.COOKIE, ""))
        token = await sessions.begin(transaction, user)
    response = redirect("/")
    set_cookie(request, response, sessions.COOKIE, token)
    return response


def _form(request: Request, template: str, token: str, refusal: ProblemError | None, **values: object) -> Response:
    status, error = (refusal.status, refusal.detail) if refusal else (200, None)
    response = page(request, template, status, proof=sessions.csrf_token(token), error=error, **values)
    response.headers.update((refusal and refusal.headers) or {})
    return response


def _sign_in_form(request: Request, refusal: ProblemError | None = None, login: str = "") -> Response:
    visit = request.cookies.get(_VISIT) or secrets.token_urlsafe(32)
    response = _form(request, "sign-in.html", visit, refusal, login=login)
    set_cookie(request, response, _VISIT, visit)
    return response


@router.get("/sign-in")
async def show_sign_in(request: Request) -> Response:
    return _sign_in_form(request)


@router.post("/sign-in")
async def sign_in(here: Context, request: Request) -> Response:
    fields: dict[str, str] = {}
    try:
        fields = await _fields(request, _VISIT)
        login = passwords.normalise_login(fields.get("login", ""))
        user = await _verified(here, request, login, fields.get("password", ""))
    except ProblemError as refusal:
        return _sign_in_form(request, refusal, fields.get("login", ""))
    return await _let_in(here, request, user.id)


@router.post("/sign-out")
async def sign_out(here: Context, request: Request) -> Response:
    try:
        await _fields(request, sessions.COOKIE)
    except ProblemError:
        return redirect("/")
    async with here.transaction() as transaction:
        await sessions.end(transaction, request.cookies[sessions.COOKIE])
    response = redirect("/sign-in")
    response.delete_cookie(sessions.COOKIE)
    return response


@router.api_route("/password", methods=["GET", "POST"])
async def change_password(here: Context, request: Request) -> Response:
    token = request.cookies.get(sessions.COOKIE, "")
    if (user := await sessions.find_principal(here.database, token)) is None:
        return redirect("/sign-in")
    own = users.c.id == user.id
    login = await here.database.value(users.select().with_only_columns(users.c.login).where(own))
    form = partial(_form, request, "password.html", token, login=login, shortest=passwords.SHORTEST)
    if request.method == "GET":
        return form(None)
    try:
        fields = await _fields(request, sessions.COOKIE)
        if not passwords.SHORTEST <= len(new := fields.get("new", "")) <= passwords.LONGEST:
            raise _refusal(request, 422, "A password has {0} to {1} characters.", passwords.SHORTEST, passwords.LONGEST)
        if new != fields.get("again"):
            raise _refusal(request, 422, "The two new passwords differ. Type them again.")
        await _verified(here, request, login, fields.get("password", ""))
    except ProblemError as refusal:
        return form(refusal)
    stored = await passwords.hash_password(new)
    async with here.transaction() as transaction:
        await transaction.execute(users.update().where(own).values(password_hash=stored))
        await sessions.end_all(transaction, user.id)
    return await _let_in(here, request, user.id)
