"""Entering a call in the audit log."""

from nytka_gateway.tables import audit
from nytka_platform.http.auth import Principal, new_id
from nytka_platform.http.problems import UnavailableError
from nytka_platform.messaging.envelope import correlation, now
from nytka_platform.service import StoringService
from nytka_platform.telemetry.logs import log


async def record(gateway: StoringService, principal: Principal, method: str, target: str, status: int) -> None:
    who = {"caller": principal.id, "name": principal.name, "role": principal.role, "carrier": principal.carrier}
    what = {"method": method, "target": target[:2000], "status": status, "correlation_id": correlation.get()}
    try:
        async with gateway.transaction() as transaction:
            await transaction.insert(audit, [{"id": new_id(), "at": now()} | who | what])
        await gateway.database.make_durable()
    except UnavailableError:
        # The call has had its effect, so its answer must still go out.
        log.error("A call could not be entered in the audit log.", **who, **what)
