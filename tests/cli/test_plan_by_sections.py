import json

import nytka
from tests.library.joining.three_sections import three_sections
from tests.support.builders import train


def test_the_command_plans_by_sections(command, tmp_path):
    nytka.save(three_sections(train("odd", "ABCDEFG", "14:00", "13:00", "15:00")), tmp_path / "line.json")
    result = command(
        "plan", "line.json", "-o", "out.json", "--by-sections", "--mode", "east=both", "--iterations", "200", "--json"
    )
    summary = json.loads(result.stdout)
    assert summary["threaded"] == 4
    assert summary["violations"] == []
    assert "on section middle" in result.stderr
    assert command("plan", "line.json", "-o", "out.json", "--mode", "east").returncode == 2
