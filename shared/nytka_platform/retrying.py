"""The policies for trying work again after a failure."""

from collections.abc import Awaitable, Callable
from typing import TypeVar

import tenacity

from nytka_platform.http.problems import UnavailableError
from nytka_platform.telemetry.logs import log_unavailable

T = TypeVar("T")

_OUTAGE_BACKOFF = tenacity.wait_exponential(multiplier=0.1, max=2)
_FAULT_BACKOFF = tenacity.wait_incrementing(start=0, increment=0.05)


async def retry_while_unavailable(work: Callable[[], Awaitable[T]], timeout_s: float | None = None) -> T:
    """Run the work until the database, broker or service that it needs can be reached, and return its result.

    Args:
        work: Starts one attempt. It must be safe to repeat.
        timeout_s: How long to keep trying before the last `UnavailableError` is raised. By default there is no limit.
    """
    stop = tenacity.stop_never if timeout_s is None else tenacity.stop_after_delay(timeout_s)
    return await _retry(work, UnavailableError, stop, _OUTAGE_BACKOFF, log_unavailable)


async def retry_on_error(work: Callable[[], Awaitable[T]], attempts: int, on_failure: Callable[[Exception], None]) -> T:
    """Run the work until it raises no error, and return its result.

    Args:
        work: Starts one attempt. It must be safe to repeat.
        attempts: How many times to try before the last error is raised.
        on_failure: Is called with the error of each attempt that fails.
    """
    return await _retry(work, Exception, tenacity.stop_after_attempt(attempts), _FAULT_BACKOFF, on_failure)


async def _retry(
    work: Callable[[], Awaitable[T]],
    retried: type[Exception],
    stop: tenacity.stop.stop_base,
    wait: tenacity.wait.wait_base,
    on_failure: Callable[[Exception], None],
) -> T:
    async def attempt() -> T:
        try:
            return await work()
        except retried as error:
            on_failure(error)
            raise

    retrying = tenacity.AsyncRetrying(
        retry=tenacity.retry_if_exception_type(retried), stop=stop, wait=wait, reraise=True
    )
    return await retrying(attempt)
