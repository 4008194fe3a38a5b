"""The one place that knows every service."""

from nytka_flowplan.service import FlowplanService
from nytka_gateway.service import GatewayService
from nytka_infrastructure.service import InfrastructureService
from nytka_joiner.service import JoinerService
from nytka_platform.service import Service
from nytka_requests.service import RequestsService
from nytka_scheduler.service import SchedulerService
from nytka_simulation.service import SimulationService

SERVICES: dict[str, type[Service]] = {
    service.name: service
    for service in (
        GatewayService,
        InfrastructureService,
        RequestsService,
        JoinerService,
        SchedulerService,
        SimulationService,
        FlowplanService,
    )
}
