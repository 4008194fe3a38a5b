"""The Ukrainian catalogue, held against the messages in the source."""

import ast
import re
from collections import defaultdict
from string import Formatter

import pytest
from babel.messages.extract import extract_from_file
from babel.messages.pofile import read_po

from tests.support.locations import ROOT

PACKAGE = ROOT / "shared/nytka/messages"


def source_files():
    files = [file for folder in ("shared", "services") for file in (ROOT / folder).rglob("*.py")]
    files.remove(PACKAGE / "message.py")
    return files


def calls_in(file):
    """Yield each call that makes a message."""
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Call) and getattr(node.func, "id", None) in ("message", "plural_message"):
            yield node


def fields_of(template):
    return {name for _, name, _, _ in Formatter().parse(template) if name is not None}


def forms_of(text):
    return (text,) if isinstance(text, str) else tuple(text)


@pytest.fixture(scope="module")
def calls():
    """Each message's place, code, English forms and parameters. A code or a template that is no literal fails here."""
    result = []
    for file in source_files():
        for call in calls_in(file):
            code, *templates = map(ast.literal_eval, call.args)
            result.append((f"{file.name}:{call.lineno}", code, tuple(templates), {key.arg for key in call.keywords}))
    assert len(result) > 500
    return result


@pytest.fixture(scope="module")
def entries():
    with (PACKAGE / "locales/uk.po").open("rb") as file:
        return [entry for entry in read_po(file, abort_invalid=True) if entry.id]


def test_every_message_has_its_ukrainian(calls, entries):
    translated = {
        (entry.context, forms_of(entry.id)) for entry in entries if all(forms_of(entry.string)) and not entry.fuzzy
    }
    missing = [f"{place} {code}" for place, code, templates, _ in calls if (code, templates) not in translated]
    assert missing == [], "Run `make messages`, and translate the new and the fuzzy entries."


def test_babel_extracts_every_message(calls):
    keywords = {"message": ((1, "c"), 2), "plural_message": ((1, "c"), 2, 3)}
    extracted = {code for file in source_files() for *_, code in extract_from_file("python", file, keywords)}
    missed = [place for place, code, _, _ in calls if code not in extracted]
    assert missed == [], "Babel skips a message written inside another's arguments. Assign it to a name first."


def test_no_translation_is_left_over(calls, entries):
    assert {entry.context for entry in entries} - {code for _, code, _, _ in calls} == set()


def test_a_code_has_one_template(calls):
    templates_by_code = defaultdict(set)
    for _, code, templates, _ in calls:
        templates_by_code[code].add(templates)
    assert {code: templates for code, templates in templates_by_code.items() if len(templates) > 1} == {}


def test_a_code_is_a_dotted_name(calls):
    assert [code for _, code, _, _ in calls if not re.fullmatch(r"[a-z_]+(\.[a-z0-9_]+)+", code)] == []


def test_every_field_of_a_template_is_given(calls):
    incomplete = [
        place
        for place, _, templates, given in calls
        # None stands for **params, whose names cannot be read here.
        if None not in given and not fields_of("".join(templates)) <= given
    ]
    assert incomplete == []


def test_each_form_of_a_translation_has_the_fields_of_the_english(entries):
    mismatched = []
    for entry in entries:
        expected = fields_of(forms_of(entry.id)[-1]) - {"count"}
        mismatched += [entry.context for form in forms_of(entry.string) if fields_of(form) - {"count"} != expected]
    assert mismatched == []


def test_a_plural_has_three_ukrainian_forms(entries):
    assert {len(entry.string) for entry in entries if entry.pluralizable} == {3}
