"""The gateway answers in the caller's language, and changes nothing but Nytka's own messages."""

import json
import re

import httpx
import pytest
from fastapi import FastAPI
from pydantic import TypeAdapter
from starlette.requests import HTTPConnection
from starlette.responses import Response, StreamingResponse

from nytka.messages import nouns
from nytka.model import Scenario
from nytka_cli.wiring import SERVICES
from nytka_gateway.language import language_of
from nytka_gateway.proxy import public_routes
from nytka_gateway.translation import TranslationMiddleware
from tests.support.api_client import User, eventually
from tests.support.builders import plain_line, train

UKRAINIAN = {"Accept-Language": "uk"}
STATION = {"name": nouns.STATION, "messages": {"/name": nouns.STATION.as_json()}}


def is_ukrainian(text):
    return re.search("[а-яіїєґ]", text) is not None


@pytest.mark.parametrize(
    ("query", "cookie", "accept_language", "expected"),
    [
        ("", "", "", "en"),
        ("", "", "UK-ua", "uk"),
        ("", "", "en;q=0.4, pl, uk ; q=0.7", "uk"),
        ("", "", "en, uk", "en"),
        ("", "", "uk;q=0", "en"),
        ("", "", "uk;q=7", "en"),
        ("", "", "de, *", "en"),
        ("", "", ";;q=x,\xff", "en"),
        ("", "nytka_language=en", "uk", "en"),
        ("language=uk", "nytka_language=en", "en", "uk"),
        ("language=xx", "nytka_language=yy", "uk", "uk"),
    ],
)
def test_the_query_then_the_cookie_then_the_header_choose_the_language(query, cookie, accept_language, expected):
    headers = [(b"cookie", cookie.encode()), (b"accept-language", accept_language.encode("latin-1"))]
    assert language_of(HTTPConnection({"type": "http", "query_string": query.encode(), "headers": headers})) == expected


async def through_middleware(response, response_model=None):
    """Return what a caller who asks for Ukrainian gets from a route that gives this response."""
    app = FastAPI()
    app.get("/v1/test", response_model=response_model)(lambda: response)
    async with httpx.AsyncClient(transport=httpx.ASGITransport(TranslationMiddleware(app))) as client:
        return await client.get("http://gateway/v1/test", headers=UKRAINIAN)


@pytest.mark.parametrize("count", [1, 5000])
async def test_a_body_of_any_size_is_translated_whole(count):
    body = json.dumps([STATION] * count).encode()
    response = await through_middleware(StreamingResponse([body[:9], body[9:]], media_type="application/json"))
    assert [item["name"] for item in response.json()] == ["станція"] * count
    assert response.headers["Content-Length"] == str(len(response.content))


async def test_text_that_only_looks_like_a_message_is_left_alone():
    users_own = {"name": "station", "odd": "\ud800", "by_class": {"messages": {"/name": 3}}, "messages": ["/name"]}
    response = await through_middleware(Response(json.dumps([users_own, STATION]), media_type="application/json"))
    assert response.json() == [users_own, STATION | {"name": "станція"}]


@pytest.mark.parametrize(("headers", "model"), [({"Content-Disposition": "attachment"}, None), ({}, Scenario)])
async def test_a_file_is_passed_on_byte_for_byte(headers, model):
    body = json.dumps(STATION, indent=1).encode()
    response = await through_middleware(Response(body, headers=headers, media_type="application/json"), model)
    assert response.content == body
    assert "Content-Language" not in response.headers


def test_no_route_takes_messages_from_a_caller():
    """A body whose model read `messages` would let a user pass any text off as one of Nytka's."""
    routes = [public.route for public in public_routes(list(SERVICES.values())) if public.route.body_field]
    schemas = {
        route.name: TypeAdapter(route.body_field.field_info.annotation).json_schema(mode="serialization")
        for route in routes
    }
    assert "add_carrier" in schemas
    assert [name for name, schema in schemas.items() if "MessageCode" in schema.get("$defs", {})] == []


@pytest.mark.parametrize(
    ("method", "target", "body", "status"),
    [
        ("GET", "nowhere", None, 404),
        ("DELETE", "keys/none", None, 404),
        ("GET", "timetables/none", None, 404),
        ("GET", "timetables/none/scenario", None, 404),
        ("POST", "keys", {"name": "A key", "role": "carrier"}, 422),
        ("POST", "timetables/none/requests", {}, 403),
    ],
)
def test_a_problem_is_translated_and_keeps_its_codes(embedded, method, target, body, status):
    english = embedded.admin.send(method, target, body)
    ukrainian = embedded.admin.send(method, target, body, UKRAINIAN)
    assert ukrainian.status_code == status
    assert not is_ukrainian(english.text)
    assert is_ukrainian(ukrainian.json()["detail"])
    assert [error for error in ukrainian.json().get("errors", []) if not is_ukrainian(error["message"])] == []
    assert ukrainian.json()["messages"] == english.json()["messages"]
    assert english.headers["Content-Language"] == "en"
    assert ukrainian.headers["Content-Language"] == "uk"
    assert english.headers["Vary"] == "Accept-Language"


def test_the_refusals_of_the_middleware_are_translated(start):
    site = start({"NYTKA_RATE_LIMIT": "4"})
    unknown_key = User(site, "nytka_wrong").get("me?language=uk", status=401)
    assert unknown_key["code"] == "access.unknown_key"
    assert is_ukrainian(unknown_key["detail"])
    too_fast = eventually(lambda: site.planner.send("GET", "me", headers=UKRAINIAN).json().get("detail"))
    assert too_fast == "Дозволено викликів за секунду: 4. Зачекайте хвилинку."


def test_answers_and_events_are_translated_but_names_and_files_are_not(embedded):
    timetable, carrier = embedded.load(plain_line("AB")), embedded.carrier("messages")
    carrier.books(timetable, train("messages", "AB", "08:00"))
    refused = carrier.asks(timetable, train("station", "AB", "08:00"))
    translated = carrier.get(f"requests/{refused['id']}", headers=UKRAINIAN)
    assert not is_ukrainian(refused["reason"])
    assert is_ukrainian(translated["reason"])
    assert translated["train"] == refused["train"]

    eventually(lambda: carrier.news(refused) == ["refused"])
    listed = carrier.get("events", headers=UKRAINIAN)["items"]
    assert [event["data"]["reason"] for event in listed if event["data"]["state"] == "refused"] == [
        translated["reason"]
    ]
    stream = carrier.send("GET", "events/stream?after=0&seconds=0", headers=UKRAINIAN)
    streamed = [json.loads(line.removeprefix("data: ")) for line in stream.iter_lines() if line.startswith("data: ")]
    assert streamed[: len(listed)] == listed
    assert stream.headers["Content-Language"] == "uk"

    for file in (f"{timetable}/scenario", f"{timetable}/paths"):
        english = embedded.planner.send("GET", file).content
        assert b'"messages"' in english
        assert embedded.planner.send("GET", file, headers=UKRAINIAN).content == english
