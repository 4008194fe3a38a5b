from nytka_flowplan import tables
from nytka_flowplan.api import issues, variants
from nytka_flowplan.context import FlowplanContext


class FlowplanService(FlowplanContext):
    """It reacts to no event: a result names its network's version, and is compared with the newest when it is read."""

    name = "flowplan"
    routers = (variants.router, issues.router, issues.internal)
    metadata = tables.metadata
