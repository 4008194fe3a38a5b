"""Messages keep their codes in problems, in pages and in events."""

import json

import pytest
from pydantic import BaseModel

from nytka.errors import InputError, InputIssue
from nytka.messages import message
from nytka.messages.fields import Text
from nytka_platform.clients.base import ServiceClient
from nytka_platform.http.auth import Signer
from nytka_platform.http.pagination import Page
from nytka_platform.http.problems import ProblemDetails, ProblemError
from nytka_platform.messaging.envelope import wrap
from nytka_platform.messaging.events import InfrastructureChanged
from nytka_platform.settings import Settings

LATE = message("test.late", "Train {train} is late.", train="7")
LATE_CODE = {"code": "test.late", "params": {"train": "7"}}


def test_a_problem_has_the_code_of_its_detail_and_of_each_error():
    problem = ProblemError.of_input(InputError([InputIssue(("trains", 0), LATE, line=3)]))
    body = json.loads(problem.response().body)
    assert body["detail"] == "line 3: trains[0]: Train 7 is late."
    assert body["errors"] == [{"place": ["trains", 0], "message": "Train 7 is late.", "line": 3} | LATE_CODE]
    assert body["messages"] == {
        "/detail": {"code": body["code"], "params": body["params"]},
        "/errors/0/message": LATE_CODE,
    }
    assert ProblemDetails.model_validate(body).model_dump() == body


async def test_a_problem_from_another_service_keeps_its_code():
    client = ServiceClient(Settings(), Signer(["secret"]))
    client.add_local_service("joiner", ProblemError(409, LATE).response())
    with pytest.raises(ProblemError) as raised:
        await client.call("requests", "joiner", "GET", "/internal/anything")
    assert raised.value.detail.as_json() == LATE_CODE


def test_a_page_lists_the_codes_of_items_that_do_not_list_their_own():
    class Item(BaseModel):
        reason: Text

    assert Page[Item](items=[Item(reason=LATE)]).model_dump()["messages"] == {"/items/0/reason": LATE_CODE}


def test_an_event_gains_only_a_top_level_list_of_codes():
    fields = {"timetable": "t", "version": 2, "by": "A planner", "summary": LATE}
    data = wrap(InfrastructureChanged(**fields), "infrastructure").data
    assert data == fields | {"messages": {"/summary": LATE_CODE}}
    assert InfrastructureChanged.model_validate(json.loads(json.dumps(data))).summary.as_json() == LATE_CODE
