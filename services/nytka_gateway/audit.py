"""The audit log of calls."""

from nytka_gateway import tables
from nytka_platform.http.auth import Principal, new_id
from nytka_platform.http.problems import UnavailableError
from nytka_platform.messaging.envelope import correlation, now
from nytka_platform.service import StoringService
from nytka_platform.telemetry.logs import log

_LONGEST_TARGET = 2000


async def record(gateway: StoringService, principal: Principal, method: str, target: str, status: int) -> None:
    """Write a call to the audit log durably, or to the ordinary log if the database is down.

    Args:
        gateway: The gateway, whose database holds the log.
        principal: Who made the call.
        method: The HTTP method.
        target: The path and the query.
        status: The status that the call was answered with.
    """
    entry = {
        "caller": principal.id,
        "name": principal.name,
        "role": principal.role,
        "carrier": principal.carrier,
        "method": method,
        "target": target[:_LONGEST_TARGET],
        "status": status,
        "correlation_id": correlation.get(),
    }
    try:
        async with gateway.transaction() as transaction:
            await transaction.insert(tables.audit, [{"id": new_id(), "at": now()} | entry])
        await gateway.database.make_durable()
    except UnavailableError:
        # The call has had its effect, so its answer must still go out.
        log.error("A call could not be entered in the audit log.", **entry)
