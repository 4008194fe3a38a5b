"""Storing, calculating and issuing flow plans through the gateway."""

import io

import openpyxl

import nytka
from nytka.examples import example
from nytka.examples.junction import flow_plan
from nytka.formats.files import as_plain
from nytka.formats.flows.files import flow_workbook
from nytka.model.clock import DAY, HOUR
from tests.support.api_client import eventually
from tests.support.builders import plain_line


def add_variant(site, timetable, plan=None, **options):
    """Store a plan, and return its variant's address."""
    variant = site.planner.post(f"{timetable}/flow-variants", plan, status=201, **options)
    return f"flow-variants/{variant['id']}"


def calculate_and_issue(site, timetable, variant):
    """Return the answer to issuing a variant, and the issue's report once every request is answered."""

    def final_report():
        report = site.planner.get(f"{timetable}/flow-issue")
        return None if report["waiting"] else report

    site.planner.post(f"{variant}/calculation")
    issued = site.planner.post(f"{variant}/issue", status=202)
    return issued, eventually(final_report)


def connection_waits(scenario, paths):
    """Return the seconds from each feeding train's arrival to the onward train's departure."""
    calls = {(path.train, call.station): call for path in paths.paths for call in path.calls}
    return [
        (calls[train.id, connection.station].departure - calls[connection.from_, connection.station].arrival) % DAY
        for train in scenario.trains
        for connection in train.connections
    ]


def is_numbered_by_direction(scenario, train):
    _, direction = scenario.onward(train, 1)
    return direction == ("forward" if int(train.id) % 2 else "backward")


def test_wagon_flows_become_booked_paths_and_a_second_issue_changes_only_what_differs(site):
    timetable = site.load(as_plain(example("junction")))
    variant = add_variant(site, timetable, content=flow_workbook(flow_plan()))
    first, report = calculate_and_issue(site, timetable, variant)
    assert [train for assignment in report["assignments"] for train in assignment["unthreaded"]] == []
    assert len(first["filed"]) > 40
    assert sum(assignment["booked"] for assignment in report["assignments"]) == len(first["filed"])
    scenario, paths = site.files(timetable)
    assert nytka.check(scenario, paths).violations == []
    assert paths.rejected == ()
    waits = connection_waits(scenario, paths)
    assert len(waits) == 2
    assert min(waits) >= 45 * 60
    assert max(waits) <= 3 * HOUR
    short_runs = [train for train in scenario.trains if len(train.route) < 6]
    assert [train.id for train in short_runs if not is_numbered_by_direction(scenario, train)] == []

    second, _ = calculate_and_issue(site, timetable, variant)
    assert second == {"issue": 2, "filed": [], "withdrawn": [], "unchanged": len(first["filed"])}
    _, paths_after = site.files(timetable)
    assert paths_after == paths

    copy = f"flow-variants/{site.planner.post(f'{variant}/copies', {'name': 'Next', 'year': 2028})['id']}"
    corrections = [
        {"from": "Lake", "via": "Port", "kind": "section", "trains": 2.5},
        {"from": "Hub", "via": "Ford", "kind": "section", "trains": 0},
    ]
    site.planner.call("PATCH", f"{copy}?base=1", {"matrix": corrections})
    site.planner.call("PATCH", f"{copy}?base=1", {"matrix": []}, status=409)
    site.planner.post(f"{copy}/issue", status=409)
    third, _ = calculate_and_issue(site, timetable, copy)
    differences = site.planner.get(f"{copy}/comparison")["differences"]
    changes = sorted(difference["after"] - difference["before"] for difference in differences)
    assert changes == [-len(third["withdrawn"]), len(third["filed"])]
    wanted = ({path.train for path in paths.paths} - set(third["withdrawn"])) | set(third["filed"])
    eventually(lambda: set(site.paths(timetable)) == wanted)

    export = site.planner.send("GET", f"{copy}/exports/tables.xlsx?region=North")
    workbook = openpyxl.load_workbook(io.BytesIO(export.content))
    rows = workbook["Assignments"].iter_rows(min_row=2, values_only=True)
    codes = {(from_code, to_code) for _, from_code, _, to_code, *_ in rows}
    assert ("010100", "011202") in codes
    assert ("020804", "020509") not in codes
    assert len(workbook["Picture"]._images) == 1


def test_what_cannot_be_threaded_is_reported_against_its_assignment_and_asked_for_again(embedded):
    timetable = embedded.load(plain_line("AB", run=(7200, 0, 0)))
    plan = {
        "sections": [{"from": "A", "to": "B", "most_paths": 14}],
        "matrix": [{"via": "A", "to": "B", "kind": "section", "trains": 14}],
    }
    variant = add_variant(embedded, timetable, plan)
    _, report = calculate_and_issue(embedded, timetable, variant)
    (assignment,) = report["assignments"]
    refused = [train["train"] for train in assignment["unthreaded"]]
    assert assignment["route"] == ["A", "B"]
    assert assignment["booked"] + len(refused) == 14
    assert len(refused) >= 3
    assert "blocked" in assignment["unthreaded"][0]["reason"]
    second, _ = calculate_and_issue(embedded, timetable, variant)
    assert second["filed"] == refused


def test_a_mistake_in_an_upload_names_its_cell(embedded):
    timetable = embedded.load(plain_line("AB"))
    problem = embedded.planner.post(f"{timetable}/flow-variants", content=flow_workbook(flow_plan()), status=422)
    assert problem["errors"][0]["place"] == ["Nodes!A2"]


def test_the_warnings_of_a_result_have_codes(embedded):
    timetable = embedded.load(plain_line("ABCD"))
    plan = {
        "nodes": [{"station": "D", "most_trains": 1}],
        "wagon_flows": [{"from": "C", "to": "D", "wagons": 100_000}],
        "matrix": [
            {"from": "A", "via": "B", "to": "C", "kind": "through", "trains": 1},
            {"from": "B", "via": "C", "to": "D", "kind": "through", "trains": 2},
        ],
    }
    variant = add_variant(embedded, timetable, plan)
    embedded.planner.post(f"{variant}/calculation")
    codes = embedded.planner.get(f"{variant}/result")["messages"]
    assert codes["/table/gaps/0/message"]["code"] == "flows.trains_start_at_neighbour"
    assert codes["/year/shortfalls/0/limits/0"] == {"code": "flows.limit_station", "params": {"station": "D"}}
