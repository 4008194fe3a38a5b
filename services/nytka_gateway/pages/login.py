"""The HTML forms for signing in, signing out and changing one's password. They work without JavaScript."""

import secrets
from functools import partial
from urllib.parse import parse_qsl

from fastapi import APIRouter, Request
from starlette.responses import Response

from nytka.messages import message, plural_message
from nytka.messages.translation import translate
from nytka_gateway import audit, passwords, sessions
from nytka_gateway.api.common import Context
from nytka_gateway.context import GatewayContext
from nytka_gateway.language import language_of
from nytka_gateway.pages.rendering import redirect, render_page, set_cookie
from nytka_gateway.rate_limit import read_body
from nytka_gateway.tables import users
from nytka_platform.db.base import Row
from nytka_platform.http.auth import Principal
from nytka_platform.http.problems import ProblemError

router = APIRouter()

_ANONYMOUS_COOKIE = "nytka_visit"
"""Before there is a session, the sign-in form's CSRF token is derived from this cookie."""
_CSRF_FIELD = "proof"
_MAX_FORM_BYTES = 8 * 1024


@router.get("/sign-in")
async def show_sign_in(request: Request) -> Response:
    """Show the sign-in form."""
    return _render_sign_in(request)


@router.post("/sign-in")
async def sign_in(context: Context, request: Request) -> Response:
    """Start a session, or show the form again with the reason for the refusal."""
    fields: dict[str, str] = {}
    try:
        fields = await _read_form(request, _ANONYMOUS_COOKIE)
        login = passwords.normalise_login(fields.get("login", ""))
        user = await _check_password(context, request, login, fields.get("password", ""))
    except ProblemError as error:
        return _render_sign_in(request, error, fields.get("login", ""))
    return await _start_session(context, request, user.id)


@router.post("/sign-out")
async def sign_out(context: Context, request: Request) -> Response:
    """End the session, unless the form came from another site."""
    try:
        await _read_form(request, sessions.COOKIE)
    except ProblemError:
        return redirect("/")
    async with context.transaction() as transaction:
        await sessions.end(transaction, request.cookies[sessions.COOKIE])
    response = redirect("/sign-in")
    response.delete_cookie(sessions.COOKIE)
    return response


@router.api_route("/password", methods=["GET", "POST"])
async def change_password(context: Context, request: Request) -> Response:
    """Show or submit the form for a new password. A change ends the user's other sessions."""
    token = request.cookies.get(sessions.COOKIE, "")
    user = await sessions.find_principal(context.database, token)
    if user is None:
        return redirect("/sign-in")
    is_this_user = users.c.id == user.id
    login = await context.database.value(users.select().with_only_columns(users.c.login).where(is_this_user))
    render = partial(_render_form, request, "password.html", token, login=login, min_length=passwords.SHORTEST)
    if request.method == "GET":
        return render(error=None)
    try:
        fields = await _read_form(request, sessions.COOKIE)
        new_password = _validated_new_password(fields)
        await _check_password(context, request, login, fields.get("password", ""))
    except ProblemError as error:
        return render(error=error)
    password_hash = await passwords.hash_password(new_password)
    async with context.transaction() as transaction:
        await transaction.execute(users.update().where(is_this_user).values(password_hash=password_hash))
        await sessions.end_all(transaction, user.id)
    return await _start_session(context, request, user.id)


async def _read_form(request: Request, cookie_name: str) -> dict[str, str]:
    """Return a posted form's fields, after checking its CSRF token against the named cookie."""
    body = await read_body(request.scope, request.receive, _MAX_FORM_BYTES)
    # PostgreSQL refuses text that contains NUL.
    text = body.decode(errors="replace").replace("%00", "").replace("\0", "")
    fields = dict(parse_qsl(text))
    if not sessions.verify_csrf(request, request.cookies.get(cookie_name, ""), fields.get(_CSRF_FIELD, "")):
        raise ProblemError(
            403, message("sign_in.stale_form", "This form is out of date, or came from another site. Try again.")
        )
    return fields


def _validated_new_password(fields: dict[str, str]) -> str:
    """Return the form's new password, after checking its length and its repetition."""
    password = fields.get("new", "")
    if not passwords.SHORTEST <= len(password) <= passwords.LONGEST:
        raise ProblemError(
            422,
            plural_message(
                "sign_in.password_length",
                "A password has {minimum} to {count} character.",
                "A password has {minimum} to {count} characters.",
                minimum=passwords.SHORTEST,
                count=passwords.LONGEST,
            ),
        )
    if password != fields.get("again"):
        raise ProblemError(422, message("sign_in.passwords_differ", "The two new passwords differ. Type them again."))
    return password


async def _check_password(context: GatewayContext, request: Request, login: str, password: str) -> Row:
    """Return the user with this login and password. Attempts are rate-limited, and audited if the login exists."""
    async with context.transaction() as transaction:
        wait_s = await passwords.count_attempt(transaction, login)
    if wait_s:
        detail = message(
            "sign_in.too_many_attempts",
            "There have been too many wrong passwords. Try again in {seconds} s.",
            seconds=wait_s,
        )
        raise ProblemError(429, detail, {"Retry-After": str(wait_s)})
    user = await context.database.row(users.select().where(users.c.login == login, ~users.c.disabled))
    is_correct = await passwords.verify(user and user.password_hash, password)
    if user is not None:
        principal = Principal.model_validate(user, from_attributes=True)
        await audit.record(context, principal, "POST", request.url.path, 303 if is_correct else 403)
    if not is_correct:
        raise ProblemError(403, message("sign_in.wrong_credentials", "The login or the password is wrong."))
    async with context.transaction() as transaction:
        await passwords.reset_failures(transaction, login)
    return user


async def _start_session(context: GatewayContext, request: Request, user_id: str) -> Response:
    """Replace the browser's session, if it has one, with a new one, and redirect to the front page."""
    async with context.transaction() as transaction:
        await sessions.end(transaction, request.cookies.get(sessions.COOKIE, ""))
        token = await sessions.begin(transaction, user_id)
    response = redirect("/")
    set_cookie(request, response, sessions.COOKIE, token)
    return response


def _render_form(
    request: Request, template: str, cookie_value: str, error: ProblemError | None, **variables: object
) -> Response:
    """Render a form with the CSRF token for a cookie. An error gives the response its text, status and headers."""
    csrf_token = sessions.csrf_token(cookie_value)
    if error is None:
        return render_page(request, template, 200, csrf_token=csrf_token, error=None, **variables)
    detail = translate(error.detail, language_of(request))
    response = render_page(request, template, error.status, csrf_token=csrf_token, error=detail, **variables)
    response.headers.update(error.headers or {})
    return response


def _render_sign_in(request: Request, error: ProblemError | None = None, login: str = "") -> Response:
    """Render the sign-in form, and set the cookie that its CSRF token is derived from."""
    cookie_value = request.cookies.get(_ANONYMOUS_COOKIE) or secrets.token_urlsafe(32)
    response = _render_form(request, "sign-in.html", cookie_value, error, login=login)
    set_cookie(request, response, _ANONYMOUS_COOKIE, cookie_value)
    return response
