from nytka_infrastructure import tables
from nytka_infrastructure.api import imports, networks, traction
from nytka_infrastructure.context import InfrastructureContext


class InfrastructureService(InfrastructureContext):
    """It reacts to no event, so it has no handlers."""

    name = "infrastructure"
    routers = (networks.router, networks.internal, imports.router, traction.router)
    metadata = tables.metadata
