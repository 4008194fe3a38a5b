from nytka_infrastructure import api, imports_api, tables
from nytka_platform.service import StoringService


class Infrastructure(StoringService):
    """It reacts to no event, so it has no handlers."""

    name = "infrastructure"
    routers = (api.router, api.internal, imports_api.router)
    metadata = tables.metadata
