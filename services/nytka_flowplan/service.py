from nytka_flowplan import api, issuing_api, tables
from nytka_flowplan.bureau import Bureau


class Flowplan(Bureau):
    """It reacts to no event: a result names its network's version, and is compared with the newest when it is read."""

    name = "flowplan"
    routers = (api.router, issuing_api.router, issuing_api.internal)
    metadata = tables.metadata
