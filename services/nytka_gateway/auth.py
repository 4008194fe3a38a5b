"""Finding out who makes a public call: by an API key, an OpenID token or a browser's session."""

from starlette.requests import HTTPConnection
from starlette.types import Scope

from nytka.messages import message
from nytka_gateway import keys, sessions
from nytka_gateway.context import GatewayContext
from nytka_platform.http.auth import Principal, unauthorised
from nytka_platform.http.middleware import bearer_token
from nytka_platform.http.problems import ProblemError


async def authenticate(context: GatewayContext, scope: Scope) -> Principal:
    """Return the caller, or raise a `ProblemError` that says why it is not accepted."""
    token = bearer_token(scope)
    if token is None:
        return await _authenticate_session(context, HTTPConnection(scope))
    if principal := await keys.find_principal(context.database, token):
        return principal
    looks_like_jwt = token.count(".") == 2
    if context.oidc_provider and looks_like_jwt:
        return await context.oidc_provider.principal(context.database, token)
    raise unauthorised(
        message("access.unknown_key", "This key is not known, or has been revoked. Ask an admin for another.")
    )


async def _authenticate_session(context: GatewayContext, connection: HTTPConnection) -> Principal:
    """Return the user of the session cookie. A call that may change something must also carry the CSRF token."""
    session_token = connection.cookies.get(sessions.COOKIE)
    if not session_token:
        raise unauthorised()
    principal = await sessions.find_principal(context.database, session_token)
    if principal is None:
        raise unauthorised(message("access.signed_out", "You have been signed out. Sign in again."))
    only_reads = connection.scope["method"] in ("GET", "HEAD")
    csrf_token = connection.headers.get(sessions.CSRF_HEADER, "")
    if not only_reads and not sessions.verify_csrf(connection, session_token, csrf_token):
        detail = message(
            "access.bad_csrf_token", "This page is out of date, or the call came from another site. Load it again."
        )
        raise ProblemError(403, detail)
    return principal
