"""The one place that knows every service."""

from nytka_flowplan.service import Flowplan
from nytka_gateway.service import Gateway
from nytka_infrastructure.service import Infrastructure
from nytka_joiner.service import Joiner
from nytka_platform.service import Service
from nytka_requests.service import Requests
from nytka_scheduler.service import Scheduler
from nytka_simulation.service import Simulator

SERVICES: dict[str, type[Service]] = {
    kind.name: kind for kind in (Gateway, Infrastructure, Requests, Joiner, Scheduler, Simulator, Flowplan)
}
