"""A stored result and the codes of its messages, while the release before still runs beside this one."""

import asyncio
import json
from types import SimpleNamespace

from nytka.flows import Calculation, FlowPlan, assign
from nytka_flowplan.stored_results import result_columns, result_document


def columns_with_warning(trains):
    """Return the columns of a result in which node C passes on more trains than B sends to it."""
    matrix = [
        {"from": "A", "via": "B", "to": "C", "kind": "through", "trains": 1},
        {"from": "B", "via": "C", "to": "D", "kind": "through", "trains": trains},
    ]
    return result_columns(Calculation(matrix=[], table=assign(FlowPlan.model_validate({"matrix": matrix}))))


def answer_for(columns):
    return json.loads(asyncio.run(result_document(SimpleNamespace(**columns))))


def test_the_codes_are_in_the_answer_but_not_in_the_stored_result():
    columns = columns_with_warning(trains=2)
    assert "messages" not in json.loads(columns["result"])
    assert list(answer_for(columns)["messages"]) == ["/table/gaps/0/message"]


def test_codes_are_dropped_once_the_release_before_has_replaced_their_result():
    replaced = columns_with_warning(trains=3)["result"]
    assert answer_for(columns_with_warning(trains=2) | {"result": replaced}) == json.loads(replaced)
