from nytka.model import RunTimes


def test_going_is_another_name_for_for_direction():
    times = RunTimes(forward=(600, 60, 0))
    assert times.going(way="forward") == (600, 60, 0)
    assert times.going(way="backward") is None
