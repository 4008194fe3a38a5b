"""The two forms of the log: JSON for a collector, and plain lines for a person."""

import json
import subprocess
import sys

ABANDONS_TWO_FAILURES = """
import asyncio
from aiokafka.errors import NodeNotReadyError

async def main():
    asyncio.Future().set_exception(NodeNotReadyError())
    asyncio.Future().set_exception(ValueError("our own"))

asyncio.run(main())
"""

WARNS_TWICE = """
import logging, warnings
from nytka.errors import Notice

warnings.simplefilter("always")
for _ in range(2):
    warnings.warn("Compiling the engine.", Notice)
    log.warning("The disk is slow.", cause="OSError")
logging.getLogger("library").warning("It is %s.", "deprecated")
log.error("A call failed.", exc_info=ValueError("our own"))
"""


def log_lines(script, *, plain):
    """Run a script in a new process with its logs configured, and return the lines of its standard error."""
    setup = f"from nytka_platform.telemetry.logs import configure_logs, log\nconfigure_logs('info', plain={plain})\n"
    process = subprocess.run([sys.executable, "-c", setup + script], capture_output=True, text=True, check=True)
    return process.stderr.splitlines()


def test_a_call_that_the_kafka_client_dropped_is_no_error_but_one_of_ours_is():
    (entry,) = map(json.loads, log_lines(ABANDONS_TWO_FAILURES, plain=False))
    assert entry["level"] == "error"
    assert entry["exception"] == "ValueError: our own"


def test_a_person_gets_each_notice_and_warning_once_as_a_plain_line():
    assert log_lines(WARNS_TWICE, plain=True) == [
        "Note: Compiling the engine.",
        "Warning: The disk is slow. (cause=OSError)",
        "Warning: It is deprecated. (logger=library)",
        "Error: A call failed.",
        "ValueError: our own",
    ]


def test_a_collector_gets_every_notice_and_warning_as_json():
    levels = [json.loads(line)["level"] for line in log_lines(WARNS_TWICE, plain=False)]
    assert levels == ["warning"] * 5 + ["error"]
