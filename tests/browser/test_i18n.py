"""The Ukrainian catalogues, held against the code whose words they translate."""

import ast
import json
import re

import pytest

from tests.support.locations import ROOT

PAGES = ROOT / "services/nytka_gateway/pages"
PHRASES, MESSAGES = (json.loads((PAGES / f"static/words/{name}.json").read_bytes()) for name in ("uk", "uk-messages"))
SLOT = re.compile(r"\{(\d)[*~]?\}")


def test_each_phrase_of_the_pages_has_its_ukrainian_and_none_is_left_over():
    code = "".join(file.read_text() for kind in ("js", "html", "py") for file in PAGES.rglob(f"*.{kind}"))
    used = set(map(json.loads, re.findall(r'(?:\bt\(|_refusal\(request, \d+,)\s*("(?:[^"\\]|\\.)*")', code)))
    assert used == PHRASES.keys()
    assert [key for key, text in PHRASES.items() if set(SLOT.findall(key)) != set(SLOT.findall(text))] == []
    assert [key for key, text in MESSAGES.items() if not set(SLOT.findall(key)) >= set(SLOT.findall(text))] == []


@pytest.mark.parametrize(
    "file",
    [
        "shared/nytka/paths/refusal.py",
        "services/nytka_joiner/desk.py",
        "services/nytka_requests/lifecycle.py",
        "services/nytka_requests/steps.py",
    ],
)
def test_each_sentence_that_tells_a_carrier_of_its_path_has_a_pattern(file):
    """Each fixed part of such a sentence must stand in some pattern, so rewording one fails here."""
    tree = ast.parse((ROOT / file).read_text())
    comments = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    texts = (node.value for node in ast.walk(tree) if isinstance(node, ast.Constant) and id(node) not in comments)
    parts = [part.strip() for text in texts if isinstance(text, str) for part in re.split(r"(?<=\.) ", text)]
    worded = [part for part in parts if part.count(" ") >= 2]
    assert worded
    assert [part for part in worded if not any(part in pattern for pattern in MESSAGES)] == []
