"""Passing a call on to the service whose route it is, in its caller's name."""

from collections.abc import Awaitable, Callable, Iterator, Sequence

from fastapi import APIRouter
from fastapi.routing import APIRoute
from starlette.requests import Request
from starlette.responses import Response

from nytka_gateway.middleware import target_of
from nytka_platform.http.auth import RequireRole
from nytka_platform.http.problems import UnavailableError
from nytka_platform.service import Platform, Service

_PASSED_BACK = ("content-type", "retry-after", "content-disposition", "nytka-revision", "nytka-network-version")


def public_routes(kinds: Sequence[type[Service]]) -> Iterator[tuple[str, APIRoute, RequireRole]]:
    """Each with its service and its guard. A public route without a guard is a fault that stops the start."""
    for kind in kinds:
        for route in (route for router in kind.routers for route in router.routes):
            if isinstance(route, APIRoute) and route.path.startswith("/v1/"):
                (guard,) = [need.call for need in route.dependant.dependencies if isinstance(need.call, RequireRole)]
                yield kind.name, route, guard


def forwarding_router(platform: Platform, own: str) -> APIRouter:
    router = APIRouter()
    for service, route, guard in public_routes(platform.service_classes):
        if service != own:
            router.add_route(route.path, _forwarder(platform, service, route, guard), sorted(route.methods or ()))
    return router


def _forwarder(
    platform: Platform, service: str, route: APIRoute, guard: RequireRole
) -> Callable[[Request], Awaitable[Response]]:
    repeatable = "POST" not in (route.methods or ()) or bool((route.openapi_extra or {}).get("x-repeatable"))
    keyed = any(parameter.alias == "Idempotency-Key" for parameter in route.dependant.header_params)

    async def forward(request: Request) -> Response:
        request.scope["route"] = route
        principal, key = await guard(request), request.headers.get("idempotency-key") if keyed else None
        method, headers = "GET" if request.method == "HEAD" else request.method, {"Idempotency-Key": key} if key else {}
        answer = await platform.client.send(
            service, principal, method, target_of(request.scope), await request.body(), headers, repeatable or bool(key)
        )
        if answer.status_code == 401:
            raise UnavailableError(f"The {service} service") from RuntimeError("it has another NYTKA_SERVICE_SECRET")
        return Response(
            answer.content,
            answer.status_code,
            {name: answer.headers[name] for name in _PASSED_BACK if name in answer.headers},
        )

    return forward
