"""The wiring of the infrastructure service."""

from nytka_infrastructure import tables
from nytka_infrastructure.api import imports, networks, traction
from nytka_infrastructure.context import InfrastructureContext


class InfrastructureService(InfrastructureContext):
    """The service for networks, imports and traction calculations. It handles no events."""

    name = "infrastructure"
    routers = (networks.router, networks.internal, imports.router, traction.router)
    metadata = tables.metadata
