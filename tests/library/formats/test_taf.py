"""Reading TAF TSI path requests, and answering them."""

from datetime import date
from zoneinfo import ZoneInfo

import pytest

import nytka
from nytka.examples import example
from nytka.formats.taf.example import REQUEST
from nytka.formats.taf.reader import TafMessage
from nytka.model.clock import HOUR
from tests.support.taf import texts

LINE = example("starter")


def read(text):
    return TafMessage(text.encode()).request(LINE, ZoneInfo("Europe/Kyiv")).train(LINE)


def test_a_request_becomes_a_train():
    train = read(REQUEST)
    assert train.id == "3005"
    assert train.class_ == "freight"
    assert train.route == tuple("ABCD")
    assert train.dates == (date(2032, 3, 4), date(2032, 3, 6))


@pytest.mark.parametrize(
    ("code", "time", "offset", "event", "earliest_h", "wished_h", "latest_h"),
    [
        ("ELD", "21:30:00", 0, "departure", 21.5, 21.5, 23.5),
        ("LLA", "21:30:00", 0, "arrival", 19.5, 21.5, 21.5),
        ("ALD", "01:00:00", 1, "departure", 24, 25, 26),
        ("ALD", "23:00:00Z", 0, "departure", 24, 25, 26),
    ],
)
def test_qualifiers_offsets_and_zones(code, time, offset, event, earliest_h, wished_h, latest_h):
    anchor = read(
        REQUEST.replace("ELD", code).replace("21:30:00", time).replace("<Offset>0", f"<Offset>{offset}")
    ).anchor
    assert anchor.event == event
    assert anchor.earliest / HOUR == earliest_h
    assert anchor.time / HOUR == wished_h
    assert anchor.latest / HOUR == latest_h


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (REQUEST.replace("Code>4<", "Code>77<"), "location code ZZ77"),
        (REQUEST.replace(">101<", ">10<"), "a digit for each"),
        (
            REQUEST.replace("03-04T", "03-27T").replace("03-06T", "03-29T").replace("21:30:00", "21:30:00Z"),
            "clocks change",
        ),
        (REQUEST[:500], "not sound XML"),
        ('<!DOCTYPE x [<!ENTITY e "3005">]>' + REQUEST.replace(">3005<", ">&e;<"), "DOCTYPE"),
    ],
    ids=["location", "bitmap", "summer time", "cut short", "entity"],
)
def test_what_is_wrong_with_a_request(text, words):
    with pytest.raises(nytka.InputError, match=words):
        read(text)


def test_a_request_is_answered_from_the_command_line(command, tmp_path):
    nytka.save(LINE, tmp_path / "line.json")
    (tmp_path / "ask.xml").write_text(REQUEST, encoding="utf-16")
    for arguments in (
        "import taf ask.xml --scenario line.json -o more.json",
        "plan more.json -o plan.json --method priority",
        "export taf more.json plan.json --request ask.xml -o answer.xml",
    ):
        result = command(*arguments.split())
        assert result.returncode == 0, result.stderr
    assert texts((tmp_path / "answer.xml").read_bytes(), "Time")[0] == "21:30:00"
