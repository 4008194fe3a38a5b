"""Conventions of naming that hold across the whole source."""

import ast
from collections import defaultdict

from tests.support.locations import ROOT

SOURCE_FILES = sorted(file for folder in ("shared", "services") for file in (ROOT / folder).rglob("*.py"))


def test_no_two_classes_share_a_name():
    files_by_name = defaultdict(list)
    for file in SOURCE_FILES:
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ClassDef):
                files_by_name[node.name.lstrip("_")].append(str(file.relative_to(ROOT)))
    assert len(files_by_name) > 100
    assert {name: files for name, files in files_by_name.items() if len(files) > 1} == {}
