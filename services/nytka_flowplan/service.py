"""The wiring of the flowplan service."""

from nytka_flowplan import tables
from nytka_flowplan.api import issues, variants
from nytka_flowplan.context import FlowplanContext


class FlowplanService(FlowplanContext):
    """The service for freight flow plans.

    It handles no events: a result records its network's version, which is compared with the newest when it is issued.
    """

    name = "flowplan"
    routers = (variants.router, issues.router, issues.internal)
    metadata = tables.metadata
