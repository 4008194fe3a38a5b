"""Messages keep their codes through composition and JSON, and are translated by them."""

import copy
import json
import pickle
from dataclasses import dataclass

import numpy as np
import pytest
from pydantic import BaseModel, Field

from nytka.errors import InputError, InputIssue, unknown_name_message
from nytka.messages import Message, capitalised, join_messages, message, message_of, nouns, plural_message
from nytka.messages.fields import Text, WithMessages, attach_messages, find_messages, translate_json
from nytka.messages.translation import translate
from nytka.model.clock import duration, duration_message
from nytka.model.values import Value

UNKNOWN = unknown_name_message(nouns.STATION, "Brich", ["Ash", "Birch"])
UNKNOWN_IN_UKRAINIAN = "не знайдено: станція 'Brich'. Можливо, ви мали на увазі 'Birch'?"


@dataclass
class Note:
    text: Text


class Part(Value):
    reason: Text | None = Field(None, alias="why")
    name: str = ""


class Answer(WithMessages, Value):
    parts: dict[str, Part] = Field(default_factory=dict)
    notes: tuple[Note, ...] = ()


class Listing(BaseModel):
    items: list[Answer]


def test_a_message_is_its_english_text():
    assert UNKNOWN == "there is no station 'Brich'. Did you mean 'Birch'?"
    assert translate(UNKNOWN, "en") == UNKNOWN


def test_a_nested_message_is_translated_and_a_users_text_is_not():
    assert translate(UNKNOWN, "uk") == UNKNOWN_IN_UKRAINIAN
    tricky = unknown_name_message(nouns.STATION, "{kind} station", [])
    assert "'{kind} station'" in translate(tricky, "uk")


@pytest.mark.parametrize(("count", "text"), [(0, "0 trains"), (1, "1 train"), (21, "21 trains")])
def test_english_has_two_plural_forms(count, text):
    assert plural_message("test.trains", "{count} train", "{count} trains", count=count) == text


@pytest.mark.parametrize(
    ("count", "noun"), [(1, "категорію"), (3, "категорії"), (5, "категорій"), (11, "категорій"), (21, "категорію")]
)
def test_ukrainian_has_three_plural_forms(count, noun):
    classes = plural_message("network.classes", "{count} class", "{count} classes", count=count)
    assert translate(classes, "uk") == f"{count} {noun}"


def test_joined_and_capitalised_messages_keep_their_parts():
    text = capitalised(join_messages(", ", [nouns.TRAIN, "plain", duration_message(3900)]))
    assert text == "Train, plain, 1h 5m"
    assert translate(text, "uk") == "Поїзд, plain, 1 год 5 хв"


@pytest.mark.parametrize("seconds", [0, 45, 60, 3600, 3661, -90, 200_000])
def test_a_duration_reads_in_a_message_as_it_does_in_a_file(seconds):
    assert duration_message(seconds) == duration(seconds)


def test_an_input_error_is_translated_with_its_place():
    error = InputError([InputIssue(("trains", 0, "route"), UNKNOWN, line=7)], "line.yaml")
    assert str(error) == f"line.yaml: line 7: trains[0].route: {UNKNOWN}"
    assert translate(error.describe(), "uk") == f"line.yaml: рядок 7: trains[0].route: {UNKNOWN_IN_UKRAINIAN}"


@pytest.mark.parametrize(
    "text",
    [
        pytest.param("plain text", id="no code"),
        pytest.param(message_of(OSError("disk full")), id="another library's error"),
        pytest.param(Message("from a later release", "test.unknown_code", {}), id="an unknown code"),
        pytest.param(Message("line 7", "input.line", {"number": 7}), id="other parameters"),
    ],
)
def test_what_cannot_be_translated_stays_english(text):
    assert translate(text, "uk") == text


def test_parameters_are_always_valid_json():
    made = message("test.values", "{a} {b} {c} {d}", a=np.int32(3), b=float("inf"), c="\ud800", d=np.float32(0.5))
    assert json.dumps(made.params, ensure_ascii=False, allow_nan=False).encode()
    assert made.params == {"a": 3, "b": "inf", "c": "\\ud800", "d": 0.5}


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda value: pickle.loads(pickle.dumps(value))])
def test_a_copy_keeps_the_code(duplicate):
    assert duplicate(UNKNOWN).as_json() == UNKNOWN.as_json()


def test_codes_survive_json_at_any_depth():
    answer = Answer(parts={"a/b~": Part(why=UNKNOWN)}, notes=(Note("plain"), Note(UNKNOWN)))
    text = answer.model_dump_json(by_alias=True)
    assert list(json.loads(text)["messages"]) == ["/parts/a~1b~0/why", "/notes/1/text"]
    restored = Answer.model_validate_json(text)
    assert translate(restored.parts["a/b~"].reason, "uk") == UNKNOWN_IN_UKRAINIAN
    assert translate(restored.notes[1].text, "uk") == UNKNOWN_IN_UKRAINIAN


def test_a_model_without_messages_has_the_json_that_it_always_had():
    assert Answer(notes=(Note("plain"),)).model_dump() == {"parts": {}, "notes": ({"text": "plain"},)}


def test_a_document_is_translated_only_where_its_messages_point():
    listing = Listing(items=[Answer(parts={"messages": Part(why=UNKNOWN, name=UNKNOWN)})])
    assert find_messages(listing) == {}
    (item,) = json.loads(translate_json(listing.model_dump_json(by_alias=True), "uk"))["items"]
    assert item["parts"] == {"messages": {"why": UNKNOWN_IN_UKRAINIAN, "name": UNKNOWN}}


@pytest.mark.parametrize("codes", [None, [], {"/a": 1}, {"/a": {"code": 1}}, {"/none/9": UNKNOWN.as_json()}])
def test_codes_that_are_malformed_or_point_at_nothing_are_ignored(codes):
    assert type(attach_messages({"a": "text"}, codes)["a"]) is str
