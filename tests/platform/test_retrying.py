"""The policies for trying work again."""

import pytest

from nytka_platform.http.problems import UnavailableError, service_unavailable
from nytka_platform.retrying import retry_on_error, retry_while_unavailable


def failing_with(*errors):
    """Return work that raises each of the errors in turn, and then succeeds."""
    remaining = list(errors)

    async def work():
        if remaining:
            raise remaining.pop(0)
        return "done"

    return work


async def test_an_outage_is_waited_out():
    outage = service_unavailable("joiner")
    assert await retry_while_unavailable(failing_with(outage, outage)) == "done"


async def test_an_outage_is_raised_once_the_time_is_up():
    with pytest.raises(UnavailableError):
        await retry_while_unavailable(failing_with(service_unavailable("joiner")), timeout_s=0)


async def test_another_error_is_not_taken_for_an_outage():
    with pytest.raises(KeyError):
        await retry_while_unavailable(failing_with(KeyError()))


async def test_each_failure_is_reported_and_the_last_is_raised():
    errors, reported = [KeyError(), OSError(), ValueError()], []
    with pytest.raises(ValueError, match=r"^$"):
        await retry_on_error(failing_with(*errors), 3, reported.append)
    assert reported == errors
