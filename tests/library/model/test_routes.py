import pytest

import nytka
from nytka.errors import InputError
from nytka.model.routes import longest_lines, quickest_route, route_through
from tests.support.builders import plain_line


def diamond(seconds_from_a_to_b=600):
    """Return two routes of two segments from A to D. The one by C is listed first, and the other goes by B."""
    plain = plain_line("ACDB")
    times = [seconds_from_a_to_b, 0, 0]
    plain["segments"].append(plain["segments"][0] | {"to": "B", "run": {"any": {"forward": times, "backward": times}}})
    return nytka.Scenario.model_validate(plain)


def test_the_main_line_comes_before_a_branch():
    plain = plain_line("ABCDE")
    plain["stations"].append({"id": "X"})
    plain["segments"].insert(0, plain["segments"][0] | {"from": "C", "to": "X"})
    assert longest_lines(nytka.Scenario.model_validate(plain)) == [list("ABCDE"), list("CX")]


def test_the_quickest_route_takes_the_least_running_time():
    assert quickest_route(diamond(660), "any", ["A", "D"]) == list("ACD")


def test_of_two_equally_quick_routes_the_one_by_the_lower_id_is_taken():
    assert quickest_route(diamond(), "any", ["A", "D"]) == list("ABD")


def test_of_two_routes_with_equally_few_segments_the_one_listed_first_is_taken():
    assert route_through(diamond(), ["A", "D"]) == list("ACD")


def test_the_quickest_route_goes_round_a_station_that_it_must_pass_later():
    assert quickest_route(diamond(), "any", ["A", "D", "B"]) == list("ACDB")


def test_a_route_that_would_pass_a_station_twice_is_refused():
    with pytest.raises(InputError) as raised:
        quickest_route(diamond(), "any", ["A", "B", "A"])
    assert raised.value.describe().code == "route.none_for_class"
