"""The reverse proxy, which forwards each public call to the service that owns its route, in the caller's name."""

from collections.abc import Awaitable, Callable, Iterator, Sequence
from typing import NamedTuple

from fastapi import APIRouter
from fastapi.routing import APIRoute
from starlette.requests import Request
from starlette.responses import Response

from nytka_gateway.middleware import target_of
from nytka_platform.http.auth import RequireRole
from nytka_platform.http.problems import service_unavailable
from nytka_platform.service import Platform, Service

_RETURNED_HEADERS = ("content-type", "retry-after", "content-disposition", "nytka-revision", "nytka-network-version")


class PublicRoute(NamedTuple):
    """A route under /v1, with the name of its service and the dependency that checks its caller's role."""

    service: str
    route: APIRoute
    guard: RequireRole


def public_routes(service_classes: Sequence[type[Service]]) -> Iterator[PublicRoute]:
    """Yield the public routes of the services. One without exactly one guard is a fault that stops the start."""
    for service in service_classes:
        routes = (route for router in service.routers for route in router.routes)
        for route in routes:
            if isinstance(route, APIRoute) and route.path.startswith("/v1/"):
                dependencies = (dependency.call for dependency in route.dependant.dependencies)
                (guard,) = [dependency for dependency in dependencies if isinstance(dependency, RequireRole)]
                yield PublicRoute(service.name, route, guard)


def forwarding_router(platform: Platform, gateway_name: str) -> APIRouter:
    """Return a router that forwards the public routes of every service but the gateway itself."""
    router = APIRouter()
    for public in public_routes(platform.service_classes):
        if public.service != gateway_name:
            router.add_route(public.route.path, _forwarder(platform, public), sorted(public.route.methods or ()))
    return router


def _forwarder(platform: Platform, public: PublicRoute) -> Callable[[Request], Awaitable[Response]]:
    """Return the endpoint that checks the caller's role and forwards the calls of one route."""
    service, route, guard = public
    always_repeatable = "POST" not in (route.methods or ()) or bool((route.openapi_extra or {}).get("x-repeatable"))
    takes_idempotency_key = any(parameter.alias == "Idempotency-Key" for parameter in route.dependant.header_params)

    async def forward(request: Request) -> Response:
        request.scope["route"] = route  # The middleware reads the original route's path, model and extensions.
        principal = await guard(request)
        idempotency_key = request.headers.get("idempotency-key") if takes_idempotency_key else None
        response = await platform.client.send(
            service,
            principal,
            method="GET" if request.method == "HEAD" else request.method,
            target=target_of(request.scope),
            body=await request.body(),
            headers={"Idempotency-Key": idempotency_key} if idempotency_key else {},
            repeatable=always_repeatable or bool(idempotency_key),
        )
        if response.status_code == 401:
            raise service_unavailable(service) from RuntimeError("it has another NYTKA_SERVICE_SECRET")
        headers = {name: response.headers[name] for name in _RETURNED_HEADERS if name in response.headers}
        return Response(response.content, response.status_code, headers)

    return forward
