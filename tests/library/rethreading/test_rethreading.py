"""One more train, or a changed network, in a timetable that is in use. The lines are single track."""

from datetime import date

from nytka.formats import parse_scenario
from nytka.model import Closure, Station
from nytka.model.clock import parse_seconds
from tests.library.connected_pair import CONNECTION, connected_pair
from tests.support.builders import RATES, fixed, line, plain_line, train
from tests.support.checked_timetable import CheckedTimetable

WEDNESDAY = "2026-03-04"


def closure(ends, since, until, **days):
    return Closure.model_validate({"segment": list(ends), "from": since, "to": until} | days)


def with_an_express(*arguments, **changes):
    document = plain_line(*arguments, **changes)
    document["classes"]["express"] = RATES | {"shift_cost": 100_000}
    for segment in document["segments"]:
        segment["run"] = dict.fromkeys(document["classes"], segment["run"]["any"])
    return CheckedTimetable(parse_scenario(document))


def test_nothing_moves_while_waiting_is_cheaper_than_moving_another():
    timetable = CheckedTimetable(line("AB", train("old", "AB", "08:00", "07:00", "09:00")))
    timetable.ask(train("new", "AB", "08:01", "08:00", "09:00"))
    assert timetable.times() == {"old": "08:00 08:10", "new": "08:12 08:22"}


def test_another_moves_where_that_is_cheaper_even_with_the_cost_of_moving_it():
    timetable = with_an_express("AB", train("old", "AB", "08:00", "07:00", "09:00"))
    timetable.ask(train("new", "AB", "08:01", "08:00", "09:00") | {"class": "express"})
    assert timetable.times() == {"old": "07:49 07:59", "new": "08:01 08:11"}


def test_a_train_that_makes_way_may_push_a_third():
    timetable = CheckedTimetable(
        line("AB", train("1", "AB", "08:00", "08:00", "08:12"), train("2", "AB", "08:12", "08:12", "08:30"))
    )
    timetable.ask(train("new", "AB", "08:00"))
    assert timetable.times() == {"1": "08:12 08:22", "2": "08:24 08:34", "new": "08:00 08:10"}


def test_no_path_is_dropped_or_moved_beyond_its_request_and_a_fixed_one_stays():
    timetable = with_an_express(
        "AB", train("tight", "AB", "08:00", "08:00", "08:11"), fixed("mail", "AB", "12:00 12:10")
    )
    before = timetable.times()
    for wish in ("08:00", "12:00"):
        assert "another train" in timetable.ask(train("new", "AB", wish) | {"class": "express"}).reason
    assert timetable.times() == before


def test_a_train_outside_the_requests_sections_keeps_its_times():
    #  A --- B --- C     B has one track, on which "east" begins its run as "new" would end its own.
    sections = [{"id": "west", "stations": ["A", "B"]}, {"id": "east", "stations": ["B", "C"]}]
    east, new = train("east", "BC", "08:10", "08:00", "09:00"), train("new", "AB", "08:00")
    assert not CheckedTimetable(line("ABC", east, at={"B": {"tracks": 1}}, sections=sections)).ask(new).changes
    # A network without sections counts as one.
    assert CheckedTimetable(line("ABC", east, at={"B": {"tracks": 1}})).ask(new).changes


def test_a_dated_request_moves_a_daily_train_on_that_date_alone():
    timetable = CheckedTimetable(line("AB", train("daily", "AB", "24:30", "24:30", "26:00")))
    timetable.ask(train("new", "AB", "00:30", dates=[WEDNESDAY]))
    assert timetable.times() == {"daily": "24:30 24:40", "new": "00:30 00:40", "daily~2026-03-03": "24:42 24:52"}
    assert timetable.register.entries["daily"].train.except_dates == (date(2026, 3, 3),)


def test_a_new_daily_train_gets_a_variant_for_the_date_of_a_closure():
    timetable = CheckedTimetable(line("AB", closures=[closure("AB", "07:00", "09:00", dates=[WEDNESDAY])]))
    timetable.ask(train("new", "AB", "08:00", "08:00", "10:00"))
    assert timetable.times() == {"new": "08:00 08:10", f"new~{WEDNESDAY}": "09:00 09:10"}


def test_an_alteration_is_not_hindered_by_its_originals_variant():
    timetable = CheckedTimetable(line("AB", closures=[closure("AB", "07:00", "09:00", dates=[WEDNESDAY])]))
    timetable.ask(train("old", "AB", "08:00", "08:00", "09:00"))
    timetable.ask(train("new", "AB", "08:05", "08:00", "09:00"), alters="old")
    assert timetable.times()["new"] == "08:05 08:15"
    assert timetable.times()[f"new~{WEDNESDAY}"] == "09:00 09:10"
    timetable.commit(timetable.register.removal(timetable.register.held_by("old")))
    assert [entry.train.replaces for entry in timetable.register.entries.values()] == [None, None]


def test_a_weekly_closure_makes_a_variant_for_its_weekdays():
    timetable = CheckedTimetable(
        line("AB", train("1", "AB", "08:00", "08:00", "10:00", days="12345"), train("2", "AB", "12:00"))
    )
    assert set(timetable.edit(closures=[closure("AB", "07:00", "09:00", days="36")])) == {"1", "1~days-3"}
    assert [(entry.train.days, entry.train.variant_of) for entry in timetable.register.family("1")] == [
        ("1245", None),
        ("3", "1"),
    ]


def test_a_closure_of_several_days_loses_only_the_days_that_it_must():
    timetable = CheckedTimetable(line("AB", train("1", "AB", "08:00", "06:00", "10:00")))
    timetable.edit(closures=[closure("AB", "07:00", "81:00", dates=[WEDNESDAY])])
    assert timetable.times() == {
        "1": "08:00 08:10",
        "1~2026-03-04": "06:50 07:00",
        "1~2026-03-05": None,
        "1~2026-03-07": "09:00 09:10",
    }
    assert timetable.register.entries["1~2026-03-05"].train.dates == (date(2026, 3, 5), date(2026, 3, 6))


def test_a_train_that_a_closure_moves_pushes_others_on_that_date_alone():
    timetable = CheckedTimetable(
        line("AB", train("1", "AB", "08:00", "08:00", "09:00"), train("2", "AB", "09:00", "09:00", "10:00"))
    )
    timetable.edit(closures=[closure("AB", "07:00", "09:00", dates=[WEDNESDAY])])
    assert timetable.times() == {
        "1": "08:00 08:10",
        "2": "09:00 09:10",
        f"1~{WEDNESDAY}": "09:00 09:10",
        f"2~{WEDNESDAY}": "09:12 09:22",
    }


def test_trains_run_through_a_station_that_is_opened_on_their_way():
    timetable, new = CheckedTimetable(line("AC", train("1", "AC", "08:00"))), line("ABC", run=(300, 0, 0))
    timetable.edit(stations=new.stations, segments=new.segments)
    assert timetable.times() == {"1": "08:00 08:05 08:10"}


def test_a_fixed_train_gets_another_track_when_its_own_is_lifted():
    timetable = CheckedTimetable(line("AB", fixed("mail", "AB", "08:00 08:10")))
    timetable.edit(stations=[Station(id="A", tracks=[{"id": "9"}]), timetable.register.network.station["B"]])
    assert [call.track for call in timetable.register.entries["mail"].path.calls] == ["9", "1"]


def test_a_stranded_train_returns_with_its_line():
    timetable = CheckedTimetable(line("ABC", train("1", "ABC", "08:00")))
    segments = list(timetable.register.network.segments)
    timetable.edit(segments=segments[:1])
    assert timetable.register.entries["1"].lost
    assert timetable.register.scenario().trains == ()
    timetable.edit(segments=segments)
    assert timetable.times() == {"1": "08:00 08:10 08:20"}


def test_on_a_long_route_a_path_that_max_wait_binds_is_still_found():
    # Leaving at its wish it would have to wait at B for 50 minutes, so it must leave later, though that costs more.
    names, rates = "ABCDEFGHIJ", {"wait_cost": 60, "shift_cost": 3600, "max_wait": "20m"}
    timetable = CheckedTimetable(line(names, rates=rates, closures=[closure("BC", "07:00", "09:00")]))
    proposal = timetable.ask(train("1", names, "08:00", "08:00", "10:00"))
    departure = proposal.changes["1"].path.calls[0].departure
    assert departure >= parse_seconds("08:30")
    assert departure <= parse_seconds("08:50")


def test_a_closure_that_moves_the_feeder_on_one_date_moves_the_onward_train_too():
    feeder = train("in", "AB", "08:00", latest="11:00")
    onward = train("on", "BC", "08:40", latest="12:00", connections=[CONNECTION])
    timetable = CheckedTimetable(line("ABC", feeder, onward))
    timetable.edit(closures=[closure("AB", "07:00", "09:00", dates=["2030-05-06"])])
    assert timetable.times() == {
        "in": "08:00 08:10",
        "on": "08:40 08:50",
        "in~2030-05-06": "09:00 09:10",
        "on~2030-05-06": "09:40 09:50",
    }


def test_the_id_of_an_awaited_train_is_not_given_to_a_stranger():
    timetable = CheckedTimetable(connected_pair())
    timetable.commit(timetable.register.removal([timetable.register.entries["in"]]))
    assert timetable.ask(train("in", "AB", "15:00")).train == "in~2"
