"""docs/tutorial.md runs as printed: its YAML blocks make up the scenario, and its commands print what it shows."""

import re
import shlex
from pathlib import Path

from typer.testing import CliRunner

from nytka_cli.main import app
from tests.support.locations import ROOT

TUTORIAL = ROOT / "docs/tutorial.md"


def visible_lines(text):
    """Return the lines as the page shows them: without blank lines, or the spaces that pad tables."""
    return [line.rstrip() for line in text.splitlines() if line.strip()]


def run_and_compare(command, shown_output):
    program, *arguments = shlex.split(command)
    assert program == "nytka"
    result = CliRunner().invoke(app, arguments, catch_exceptions=False)
    assert visible_lines(result.stdout) == visible_lines(shown_output), command
    finds_violations = re.match(r"\d+ violation", shown_output)
    assert result.exit_code == (1 if finds_violations else 0), command


def test_the_tutorial_runs_as_printed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = TUTORIAL.read_text(encoding="utf-8")
    for language, block in re.findall(r"^```(yaml|console)\n(.*?)^```", page, re.DOTALL | re.MULTILINE):
        if language == "yaml":
            with Path("line.yaml").open("a", encoding="utf-8") as scenario:
                scenario.write(block)
            continue
        for step in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
            command, shown_output = step.split("\n", 1)
            run_and_compare(command, shown_output)

    shown_pictures = sorted(re.findall(r"\(images/tutorial/(\S+)\)", page))
    assert shown_pictures
    assert sorted(picture.name for picture in tmp_path.glob("*.png")) == shown_pictures
