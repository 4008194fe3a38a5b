import pytest

import nytka
from tests.library.connected_pair import connected_pair


@pytest.mark.parametrize("policy", ["keep-order", "redispatch"])
def test_delay_passes_along_a_connection_once_its_slack_is_used(policy):
    scenario = connected_pair(wish="08:45")
    result = nytka.simulate(scenario, nytka.plan(scenario, method="priority"), ["in@A=2h"], policy=policy)
    assert result.arrival_delay_s == {"in": 7200, "on": 7200 - 300}
    assert [(delay.train, delay.cause) for delay in result.tree[0].led_to] == [("on", "connection")]
