"""The catalogue of the pages' phrases, checked against the JavaScript and the templates that use them."""

import re

import httpx
import pytest
from babel.messages.extract import extract_from_dir

from nytka_gateway.pages import i18n

PLACEHOLDER = re.compile(r"\{\d\}")
TRANSLATIONS = {entry.id: entry for entry in i18n.read_catalogue("uk") if entry.id}


@pytest.fixture(scope="module")
def phrases_in_use():
    """Return each phrase that is passed to `t`, and each pair that is passed to `t_plural`."""
    extracted = extract_from_dir(
        i18n.LOCALES.parent,
        method_map=[("static/**.js", "javascript"), ("templates/*.html", "jinja2")],
        options_map={"static/**.js": {"parse_template_string": True}, "templates/*.html": {"silent": "false"}},
        keywords={"t": (1,), "t_plural": (1, 2)},
    )
    return {phrase for _file, _line, phrase, _comments, _context in extracted}


def forms(text):
    return [text] if isinstance(text, str) else list(text)


def test_each_phrase_of_the_pages_has_a_ukrainian_translation(phrases_in_use):
    translated = {phrase for phrase, entry in TRANSLATIONS.items() if all(forms(entry.string)) and not entry.fuzzy}
    assert phrases_in_use - translated == set()


def test_no_translation_is_left_over(phrases_in_use):
    assert TRANSLATIONS.keys() - phrases_in_use == set()


def test_each_translation_has_the_placeholders_of_its_phrase():
    mismatched = [
        translation
        for phrase, entry in TRANSLATIONS.items()
        for translation in forms(entry.string)
        if set(PLACEHOLDER.findall(translation)) != set(PLACEHOLDER.findall(forms(phrase)[0]))
    ]
    assert mismatched == []


@pytest.mark.parametrize(
    ("language", "count", "expected"),
    [
        ("en", 1, "At least 1 character"),
        ("en", 12, "At least 12 characters"),
        ("uk", 12, "Щонайменше 12 символів"),
        ("uk", 21, "Щонайменше 21 символ"),
        ("uk", 24, "Щонайменше 24 символи"),
    ],
)
def test_a_count_selects_the_plural_form(language, count, expected):
    singular = "At least {0} character. Your other browsers will be signed out."
    plural = "At least {0} characters. Your other browsers will be signed out."
    first_sentence, _, _ = i18n.translate_plural(language, singular, plural, count).partition(".")
    assert first_sentence == expected


def test_the_catalogue_is_served_as_json_that_a_browser_can_cache(embedded):
    with httpx.Client(base_url=embedded.installation.addresses()[0], trust_env=False) as client:
        response = client.get("/locales/uk.json")
        assert response.json()["Train {0}"] == "Поїзд {0}"
        assert client.get("/locales/uk.json", headers={"If-None-Match": response.headers["ETag"]}).status_code == 304
        assert client.get("/locales/de.json").status_code == 404
