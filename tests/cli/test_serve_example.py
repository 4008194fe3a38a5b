"""What a newcomer sees after `make run`."""

import os
import sys
from pathlib import Path

import pytest

from deploy.local.processes import Server


@pytest.mark.thorough
def test_the_example_prints_how_to_sign_in_and_no_json_log_line(tmp_path):
    """The output goes to a file, where logs are otherwise JSON, and the level is one at which every call is logged."""
    log = tmp_path / "serve.log"
    command = [Path(sys.executable).parent / "nytka", "serve", "--example", "--port", "0", "--data", tmp_path / "data"]
    environment = os.environ | {"NYTKA_LOG_LEVEL": "info"}
    server = Server(command, log, lambda: "Ctrl-C" in log.read_text(), environment)
    server.start()
    try:
        server.wait()
    finally:
        exit_code = server.stop()
    lines = log.read_text().splitlines()
    assert exit_code == 0
    assert "Info: Stopped." in lines
    assert [line for line in lines if line.startswith("{")] == []
    assert len([line for line in lines if "login example-" in line]) == 3
