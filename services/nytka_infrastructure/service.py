from nytka_infrastructure import api, imports_api, tables, traction_api
from nytka_infrastructure.depot import Depot


class Infrastructure(Depot):
    """It reacts to no event, so it has no handlers."""

    name = "infrastructure"
    routers = (api.router, api.internal, imports_api.router, traction_api.router)
    metadata = tables.metadata
