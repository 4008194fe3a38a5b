import json
import subprocess
import sys

DROPS_TWO_FAILURES = """
import asyncio
from aiokafka.errors import NodeNotReadyError
from nytka_platform.logs import configure_logs

async def main():
    asyncio.Future().set_exception(NodeNotReadyError())
    asyncio.Future().set_exception(ValueError("our own"))

configure_logs("info")
asyncio.run(main())
"""


def test_a_call_that_the_kafka_client_dropped_is_no_error_but_one_of_ours_is():
    ran = subprocess.run([sys.executable, "-c", DROPS_TWO_FAILURES], capture_output=True, text=True, check=True)
    lines = [json.loads(line) for line in ran.stderr.splitlines()]
    assert [(line["level"], line["exception"]) for line in lines] == [("error", "ValueError: our own")]
